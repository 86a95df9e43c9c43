#!/bin/bash
# Runs a command beside a throwaway one-node Slurm. Needs root, slurmctld, slurmd and munge.
#   slurm.sh COMMAND...
# It lives in namespaces of its own: the network holds only loopback, and every daemon and job
# ends with the command.
set -euo pipefail
if (($$ != 1)); then exec unshare --net --pid --fork --kill-child --mount-proc "$0" "$@"; fi

state=$(mktemp -d)
trap 'rm -rf "$state"' EXIT
chmod 755 "$state"
mkdir "$state/control" "$state/spool"
export SLURM_CONF=$state/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$state/munge.socket,cred_expire=5
StateSaveLocation=$state/control
SlurmdSpoolDir=$state/spool
SlurmctldPidFile=$state/control.pid
SlurmdPidFile=$state/node.pid
SlurmctldLogFile=$state/control.log
SlurmdLogFile=$state/node.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/affinity
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MailProg=/bin/true
ReturnToService=2
$(slurmd -C | sed -n 1p) NodeAddr=127.0.0.1
PartitionName=all Nodes=ALL Default=YES State=UP
CONF

ip link set lo up
ip address add 127.0.0.2/8 dev lo # Slurm resolves no address while there is only 127.0.0.1
mungekey --create --keyfile="$state/munge.key"
munged --key-file="$state/munge.key" --socket="$state/munge.socket" --pid-file="$state/munge.pid" \
  --log-file="$state/munge.log" --seed-file="$state/munge.seed"
slurmctld -c
slurmd -c
until [[ $(sinfo --noheader --format=%t) == idle ]]; do
  ((SECONDS < 30)) || { tail "$state"/*.log >&2; exit 1; }
  sleep 0.2
done
"$@"
