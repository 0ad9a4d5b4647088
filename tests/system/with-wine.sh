#!/usr/bin/env bash
# Usage: with-wine.sh COMMAND...
# Runs the command with a Wine of its own, which lives in a temporary folder.
set -euo pipefail

WINEPREFIX=$(mktemp -d)
# Without the overrides, Wine offers to download .NET and a browser. The locale decides how it spells files' names.
export WINEPREFIX WINEDEBUG=-all WINEDLLOVERRIDES='mscoree=;mshtml=;winemenubuilder.exe=' LC_ALL=C.UTF-8
trap 'wineserver --kill || true; wineserver --wait; rm -rf "$WINEPREFIX"' EXIT

# The server and its services stay, so that no test waits for them to start or to close its pipes.
wineserver --persistent
wineboot --init >"$WINEPREFIX/boot.log" 2>&1 || { cat "$WINEPREFIX/boot.log" >&2 && exit 1; }

# Rust takes its random numbers from a library that Windows 10 has, and Wine 8 has not.
library=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
[[ -f $library ]] || x86_64-w64-mingw32-gcc -shared -o "$library" -x c - -ladvapi32 <<'EOF'
unsigned char SystemFunction036(void *bytes, unsigned long count);

__declspec(dllexport) int ProcessPrng(void *bytes, unsigned long long count) {
    return SystemFunction036(bytes, count);
}
EOF

"$@"
