# shellcheck shell=sh disable=SC2034
# Where an installation puts its files. Read by install.sh and uninstall.sh.
name=dolphin-workbench
data=${XDG_DATA_HOME:-$HOME/.local/share}
program=$HOME/.local/lib/$name
link=$HOME/.local/bin/workbench
entry=$data/applications/$name.desktop
type=$data/mime/packages/$name.xml
icon=$data/icons/hicolor/256x256/apps/$name.png

# A desktop without these tools reads the folders itself.
tell_the_desktop() {
  update-mime-database "$data/mime" >/dev/null 2>&1 || true
  update-desktop-database "$data/applications" >/dev/null 2>&1 || true
}
