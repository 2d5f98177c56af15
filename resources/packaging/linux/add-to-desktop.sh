#!/bin/sh
# Puts Matchup in this user's menu, and makes it open .matchup files. With --remove, undoes that.
set -eu
here=$(dirname "$(readlink -f "$0")")
resources=$here/_internal/resources
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/matchup.desktop
type=$data/mime/packages/matchup.xml
icon=$data/icons/hicolor/scalable/apps/matchup.svg

case ${1-} in
--remove)
    rm -f "$entry" "$type" "$icon"
    echo "Matchup is out of the menu."
    ;;
"")
    install -D -m 644 "$resources/packaging/linux/matchup.xml" "$type"
    install -D -m 644 "$resources/icon.svg" "$icon"
    # A desktop entry escapes twice: once inside the quotes of Exec, and once as any value.
    program=$(printf '%s' "$here/matchup-gui" | sed 's/["`$\\]/\\&/g; s/\\/\\\\/g; s/%/%%/g')
    mkdir -p "$data/applications"
    {
        grep -v '^Exec=' "$resources/packaging/linux/matchup.desktop"
        printf 'Exec="%s" %%f\n' "$program"
    } >"$entry"
    echo "Matchup is in the menu, and opens .matchup files. Run this again if you move the folder."
    ;;
*)
    echo "Usage: $0 [--remove]" >&2
    exit 2
    ;;
esac

if [ -d "$data/mime" ] && command -v update-mime-database >/dev/null; then
    update-mime-database "$data/mime"
fi
if [ -d "$data/applications" ] && command -v update-desktop-database >/dev/null; then
    update-desktop-database "$data/applications"
fi
