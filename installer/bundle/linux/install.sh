#!/bin/sh
# Installs Dolphin Workbench for this user alone, in place of any earlier version.
set -eu
here=$(dirname "$0")
. "$here/places.sh"

for file in "$program" "$link" "$entry" "$type" "$icon"; do
  mkdir -p "$(dirname "$file")"
done

# The earlier version goes only once the whole of this one is there.
rm -rf "$program.partial"
cp -RP "$here/." "$program.partial"
rm -rf "$program"
mv "$program.partial" "$program"

cp "$program/desktop/$name.xml" "$type"
cp "$program/desktop/$name.png" "$icon"
# A desktop entry unescapes its command twice, and gives % a meaning.
quoted=$(printf %s "$program/$name" | sed 's/[\\"`$]/\\&/g; s/\\/\\\\/g; s/%/%%/g')
{
  grep -v '^Exec=' "$program/desktop/$name.desktop"
  printf 'Exec="%s" %%f\n' "$quoted"
} >"$entry"
tell_the_desktop

echo "Dolphin Workbench is now in the applications menu."
if [ -e "$link" ] && [ "$(readlink "$link")" != "$program/workbench" ]; then
  echo "$link is another program, and was left alone. The command is $program/workbench"
else
  ln -sf "$program/workbench" "$link"
  echo "The command is $link"
fi
echo "To remove it, run $program/uninstall.sh"
