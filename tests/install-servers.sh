#!/bin/sh
# Installs the real servers and peers that the tests use, where this user may. A test whose server is missing
# is skipped by name; in CI it fails.
set -u
cd "$(dirname "$0")" || exit 1

missing=""
for pair in influxd:influxdb victoria-metrics:victoria-metrics mosquitto:mosquitto socat:socat openssl:openssl \
    chromium:chromium systemd-analyze:systemd cc:gcc node:nodejs npm:npm git:git docker-compose:docker-compose \
    pdftotext:poppler-utils; do
    PATH="$PATH:/usr/sbin" command -v "${pair%%:*}" >/dev/null || missing="$missing ${pair#*:}"
done
[ -e /usr/include/modbus/modbus.h ] || missing="$missing libmodbus-dev libc6-dev"
[ -d /usr/share/fonts/truetype/dejavu ] || missing="$missing fonts-dejavu-core"

if [ -n "$missing" ]; then
    if command -v apt-get >/dev/null && [ "$(id -u)" = 0 ]; then
        # The packages must not start their servers: the tests start their own, on loopback.
        if [ ! -e /usr/sbin/policy-rc.d ]; then
            trap 'rm -f /usr/sbin/policy-rc.d' EXIT
            printf '#!/bin/sh\nexit 101\n' >/usr/sbin/policy-rc.d
            chmod +x /usr/sbin/policy-rc.d
        fi
        apt-get update -qq
        # shellcheck disable=SC2086
        DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $missing >/dev/null ||
            echo "Could not install:$missing. Their tests will be skipped."
    else
        echo "Not installed, so their tests will be skipped:$missing"
        echo "On Debian: sudo apt-get install --no-install-recommends$missing"
    fi
fi

if [ ! -e peers/node_modules/.package-lock.json ]; then
    (cd peers && npm ci --silent --no-audit --no-fund) || echo "node-opcua is not installed; its tests will be skipped."
fi
