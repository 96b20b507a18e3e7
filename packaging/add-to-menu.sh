#!/bin/sh
# Adds the bundle that this file is in to the desktop's application menu, for this user.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu="${XDG_DATA_HOME:-$HOME/.local/share}/applications"
program=$(printf '%s' "$here/emgbench" | sed -e 's/["`$]/\\\\&/g' -e 's/%/%%/g')
mkdir -p "$menu"
cat > "$menu/emgbench.desktop" <<END
[Desktop Entry]
Type=Application
Name=emgbench
Comment=Bench instrument for myoelectric prostheses
Exec="$program" %f
Icon=$here/emgbench.png
Categories=Science;Electronics;
StartupWMClass=emgbench
Terminal=false
END
echo "emgbench is now in the application menu."
