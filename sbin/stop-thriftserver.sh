#!/usr/bin/env bash
# Stops the server that start-thriftserver.sh started, and waits until it has gone.
set -euo pipefail
# shellcheck source=bin/pintail-env.sh
source "$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")/../bin/pintail-env.sh"
load_environment

usage="Usage: stop-thriftserver.sh (no options; it honours SPARK_PID_DIR and SPARK_IDENT_STRING)"
case ${1:-} in
  '') ;;
  -h | --help) echo "$usage" && exit 0 ;;
  *) fail "Unknown option $1." "$usage" ;;
esac
timeout=${PINTAIL_STOP_TIMEOUT:-120}
[[ $timeout =~ ^[1-9][0-9]*$ ]] || fail "PINTAIL_STOP_TIMEOUT must be a number of seconds."

if ! pid=$(running_server); then
  echo "Pintail is not running, according to $pid_file"
  exit 0
fi

kill -TERM "$pid"
deadline=$((SECONDS + timeout))
killed=false
while [[ $(running_server) == "$pid" ]]; do
  if ((SECONDS >= deadline)) && ! $killed; then
    kill -KILL "$pid" || true
    killed=true
  fi
  sleep 0.1
done
# A process loses its command line a moment before its last thread lets go of ports and locks.
for _ in {1..50}; do
  grep -qsE '^(State:.[^Z]|Threads:.([2-9]|[0-9]{2}))' "/proc/$pid/status" || break
  sleep 0.1
done
# A supervisor may have started the next server by now.
if [[ $(cat -- "$pid_file" 2>/dev/null) == "$pid" ]]; then
  rm -f -- "$pid_file"
fi

if $killed; then
  fail "Pintail (process $pid) did not stop within $timeout seconds, and was killed."
fi
echo "Pintail (process $pid) has stopped."
