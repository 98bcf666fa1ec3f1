"""Parts of the main window: menus, docks, tabs, status bar, welcome page and undo history."""
