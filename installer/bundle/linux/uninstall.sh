#!/bin/sh
# Removes what install.sh put in place. Projects, preferences and caches stay.
set -eu
. "$(dirname "$0")/places.sh"

if [ "$(readlink "$link")" = "$program/workbench" ]; then
  rm "$link"
fi
rm -f "$entry" "$type" "$icon"
rm -rf "$program"
tell_the_desktop
echo "Dolphin Workbench was removed. Your projects and preferences were kept."
