; For Inno Setup 6.3 or later. windows.py defines Version, Bundle and Build.
#define Title "Dolphin Workbench"
#define Program "{app}\dolphin-workbench.exe"

[Setup]
AppId=DolphinWorkbench
AppName={#Title}
AppVersion={#Version}
DefaultDirName={autopf}\{#Title}
DisableProgramGroupPage=yes
; Few people may administer a laboratory's laptop.
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
MinVersion=10.0.17763
ChangesAssociations=yes
InfoBeforeFile={#Bundle}\licences\README.txt
SetupIconFile={#Build}\icon.ico
UninstallDisplayIcon={#Program}
SolidCompression=yes
WizardStyle=modern

[Tasks]
Name: desktopicon; Description: "{cm:CreateDesktopIcon}"; Flags: unchecked

[InstallDelete]
; An earlier version's libraries must not mix with these.
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "{#Bundle}\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\{#Title}"; Filename: "{#Program}"
Name: "{autoprograms}\{#Title} command line"; Filename: "{cmd}"; Parameters: "/K set ""PATH={app};%PATH%"" && workbench --help"; WorkingDir: "%USERPROFILE%"
Name: "{autodesktop}\{#Title}"; Filename: "{#Program}"; Tasks: desktopicon

[Registry]
Root: HKA; Subkey: "Software\Classes\.workbench"; ValueType: string; ValueData: "DolphinWorkbench.Project"; Flags: uninsdeletevalue uninsdeletekeyifempty
Root: HKA; Subkey: "Software\Classes\DolphinWorkbench.Project"; ValueType: string; ValueData: "{#Title} project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\DolphinWorkbench.Project\DefaultIcon"; ValueType: string; ValueData: "{#Program},0"
Root: HKA; Subkey: "Software\Classes\DolphinWorkbench.Project\shell\open\command"; ValueType: string; ValueData: """{#Program}"" ""%1"""
Root: HKA; Subkey: "Software\Classes\DolphinWorkbench.Recording"; ValueType: string; ValueData: "Recording"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\DolphinWorkbench.Recording\shell\open\command"; ValueType: string; ValueData: """{#Program}"" ""%1"""
Root: HKA; Subkey: "Software\Classes\Applications\dolphin-workbench.exe"; ValueType: string; ValueName: "FriendlyAppName"; ValueData: "{#Title}"; Flags: uninsdeletekey
#include AddBackslash(Build) + "recordings.iss"

[Run]
Filename: "{#Program}"; Parameters: "--demo"; Description: "Open the demo"; Flags: postinstall nowait skipifsilent
