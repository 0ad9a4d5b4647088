# shellcheck shell=sh
# R may be started without the folder of a personal Rust on its path. On Windows, R's HOME is Documents.
PATH="$PATH:$HOME/.cargo/bin"
if [ -n "${USERPROFILE:-}" ] && command -v cygpath >/dev/null; then
  PATH="$PATH:$(cygpath "$USERPROFILE")/.cargo/bin"
fi
