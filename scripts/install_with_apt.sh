#!/bin/sh
# Install the given Debian packages. Fails where there is no apt or no right to use it.
set -e
command -v apt-get >/dev/null
as_root=
[ "$(id -u)" = 0 ] || as_root="sudo -n"
$as_root apt-get update -qq
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
