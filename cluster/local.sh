#!/usr/bin/env bash
# A Ray cluster of several nodes on one Linux machine. It lives in namespaces of its own, with no
# route to anywhere else. See README.md.
set -euo pipefail

usage() {
  cat <<TEXT
Usage: cluster/local.sh COMMAND

  check                 Say whether this machine allows the namespaces
  up [NODES [CPUS]]     Start a head, and nodes 1 to NODES (2) with CPUS (1) each
  on HOST COMMAND...    Run a command on "laptop", on "head" or on a node
  add NODE [CPUS]       Start one more node, with a number from 1 to 200
  kill NODE             End a node at once, as pre-emption does
  cut NODE              Unplug a node
  mend NODE             Plug it in again
  down                  End the cluster

PARALLEL_EA_CLUSTER names the folder for its state ($state).
TEXT
}

script=$(realpath "${BASH_SOURCE[0]}")
state=$(realpath -m "${PARALLEL_EA_CLUSTER:-${XDG_CACHE_HOME:-$HOME/.cache}/parallel-ea-cluster}")
network=10.213.0
PATH=$PATH:/usr/sbin:/sbin

fail() {
  echo "Error: $*" >&2
  exit 1
}

address_of() {
  case $1 in
    laptop) echo $network.254 ;;
    head) echo $network.253 ;;
    *) echo "$network.$1" ;;
  esac
}

# A host's first process, unless its id has since gone to another.
pid_of() {
  local pid
  pid=$(cat "$state/$1.pid" 2>/dev/null) &&
    grep -qszFx "$state/$1.pid" "/proc/$pid/cmdline" && echo "$pid"
}

check() {
  unshare --user --map-root-user --net --mount --uts --pid --fork --mount-proc sh -ec '
    ip link add name switch type bridge
    ip link add name plug type veth peer name eth0
    mount -t tmpfs disk /run
    hostname node' ||
    fail "this needs Linux with user namespaces allowed, util-linux and iproute2"
}

on() {
  local host=$1 pid
  shift
  pid=$(pid_of "$host") || fail "$host is not running"
  local spaces=(--user --preserve-credentials --net --mount) folder=$PWD
  local settings=(
    "RAY_AUTH_MODE=token" "RAY_API_SERVER_ADDRESS=http://$(address_of head):8265"
    # Ray would ask a public address for its own, and report usage.
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER=0"
    "RAY_USAGE_STATS_ENABLED=0" "RAY_USAGE_STATS_REPORT_URL=disabled"
  )
  if [[ $host == laptop ]]; then
    settings+=("RAY_AUTH_TOKEN_PATH=$state/token")
  else
    spaces+=(--uts --pid) folder=/run/home
    settings+=(HOME=/run/home TMPDIR=/run RAY_TMPDIR=/run RAY_AUTH_TOKEN_PATH=/run/token)
    settings+=("PARALLEL_EA_CACHE=${PARALLEL_EA_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/parallel-ea}")
  fi
  exec nsenter --target "$pid" "${spaces[@]}" env --chdir="$folder" \
    --unset={RAY_AUTH_TOKEN,RAY_ADDRESS,http_proxy,HTTP_PROXY,all_proxy,ALL_PROXY} \
    "${settings[@]}" "$@"
}

# Runs as the first process in a host's namespaces. All the processes of a node end with it.
boot() {
  local host=$1 pid_file=$2 pid
  read -r pid _ </proc/self/stat # as the machine knows it, since /proc is still the machine's
  ip link set lo up
  mount --bind "$state/hosts" /etc/hosts
  [[ ! -e /etc/resolv.conf ]] || mount --bind "$state/resolv.conf" /etc/resolv.conf
  exec 3>"$pid_file"
  if [[ $host == laptop ]]; then
    ip link add name switch type bridge
    ip address add "$(address_of laptop)/24" dev switch
    ip link set switch up
  else
    mount -t proc proc /proc
    hostname "node-$host"
    mount -t tmpfs disk /dev/shm
    mount -t tmpfs disk /run
    mkdir /run/home
    cp "$state/token" /run/token
    echo '{}' >/run/home/ray_bootstrap_config.yaml # or Ray probes the clouds' metadata addresses
    mount -t tmpfs hidden "$state"
  fi
  echo "$pid" >&3
  sleep infinity &
  wait # which also reaps the node's orphans
}

power_on() {
  local host=$1 launcher
  shift
  ! pid_of "$host" >/dev/null || fail "$host is already running"
  rm -f "$state/$host.pid"
  PARALLEL_EA_CLUSTER=$state "$@" --net --mount setsid "$script" boot "$host" \
    "$state/$host.pid" </dev/null >"$state/$host.log" 2>&1 &
  launcher=$!
  disown
  until [[ -s $state/$host.pid ]]; do
    kill -0 $launcher 2>/dev/null || fail "$host did not start: $(cat "$state/$host.log")"
    sleep 0.05
  done
}

start_node() {
  local host=$1 cpus=$2 address pid
  shift 2
  address=$(address_of "$host")
  power_on "$host" on laptop unshare --uts --pid --fork
  pid=$(pid_of "$host")
  (on laptop ip link add name "plug-$host" up master switch type veth peer name eth0 netns "$pid")
  (on "$host" sh -ec "ip address add $address/24 dev eth0; ip link set eth0 up")
  (on "$host" python - start --node-ip-address "$address" --num-cpus "$cpus" --num-gpus 0 \
    --resources '{"TPU": 0}' --object-store-memory 1000000000 "$@") \
    <"${script%/*}/local_node.py" >>"$state/$host.log" 2>&1 ||
    fail "Ray did not start on $host: $(tail "$state/$host.log")"
}

add() {
  [[ $1 =~ ^[1-9][0-9]*$ && $1 -le 200 ]] || fail "a node is a number from 1 to 200, not $1"
  pid_of head >/dev/null || fail "no cluster is up"
  start_node "$1" "${2:-1}" --address "$(address_of head):6379"
}

up() {
  local nodes=${1:-2} cpus=${2:-1} host starting=()
  [[ $nodes$cpus =~ ^[0-9]+$ ]] || fail "NODES and CPUS are whole numbers"
  ! pid_of laptop >/dev/null || fail "a cluster is already up in $state"
  check
  mkdir -p "$state"
  (umask 077 && od -An -N32 -tx1 /dev/urandom | tr -d ' \n' >"$state/token")
  echo "nameserver 127.0.0.1" >"$state/resolv.conf"
  echo "127.0.0.1 localhost $HOSTNAME" >"$state/hosts"
  for host in laptop head {1..200}; do
    echo "$(address_of "$host") node-$host"
  done >>"$state/hosts"
  trap down EXIT
  power_on laptop unshare --user --map-root-user
  start_node head 0 --head --dashboard-host "$(address_of head)"
  for host in $(seq "$nodes"); do
    add "$host" "$cpus" &
    starting+=($!)
  done
  for host in "${starting[@]}"; do wait "$host"; done
  trap - EXIT
  echo "Up, at http://$(address_of head):8265. Try: $0 on laptop parallel-ea submit example"
}

power_off() {
  local pid
  pid=$(pid_of "$1") || return 0
  kill -KILL -- "-$pid"
  while [[ -e /proc/$pid ]]; do sleep 0.05; done
}

down() {
  local file
  for file in "$state"/*.pid; do
    power_off "$(basename "$file" .pid)"
  done
}

case ${1:-}:$(($# - 1)) in
  check:0) check && echo "This machine can run the cluster." ;;
  up:[012] | add:[12] | down:0 | boot:2) "$@" ;;
  on:[01]) usage >&2 && exit 2 ;;
  on:*) "$@" ;;
  kill:1) pid_of "$2" >/dev/null || fail "$2 is not running" && power_off "$2" ;;
  # The link stays up, so that nobody is told: packets just vanish.
  cut:1) on laptop ip link set "plug-$2" nomaster ;;
  mend:1) on laptop ip link set "plug-$2" master switch ;;
  -h:0 | --help:0) usage ;;
  *) usage >&2 && exit 2 ;;
esac
