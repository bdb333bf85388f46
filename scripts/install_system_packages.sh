#!/bin/sh
# Install the Debian packages that the tests use. Without root, print the line that does.
set -eu
command -v dpkg-query >/dev/null || { echo "Tests that need these Debian packages will skip:" $(cat system-packages.txt); exit 0; }
missing=$(for package in $(cat system-packages.txt); do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q "ok installed" || printf '%s ' "$package"
done)
[ -n "$missing" ] || exit 0
if [ "$(id -u)" = 0 ]; then
    apt-get update -q
    DEBIAN_FRONTEND=noninteractive apt-get install -q -y --no-install-recommends $missing
else
    echo "Some tests will skip until you run: sudo apt-get install $missing"
fi
