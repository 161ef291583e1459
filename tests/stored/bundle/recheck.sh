#!/bin/sh
exec "${PSICERT:-psicert}" recheck "$(dirname "$0")" "$@"
