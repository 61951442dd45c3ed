#!/usr/bin/env bash
# Usage: one_node.sh STATE_FOLDER COMMAND...
#
# Run a command beside a throwaway one-node Slurm. Needs root. It has its own mounts, processes
# and loopback-only network, so it cannot see or disturb a real Slurm, and nothing outlives it.
set -euo pipefail

if [[ $1 != --inside || $$ -ne 1 ]]; then
  exec unshare --mount --uts --ipc --net --pid --fork --kill-child --mount-proc \
    bash "$0" --inside "$@"
fi

state=$2
shift 2
mkdir -p "$state"/{controller,node}
PATH=$PATH:/usr/sbin:/sbin
unset "${!SLURM_@}" "${!SBATCH_@}"

hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # name look-ups want an address besides 127.0.0.1

# The config has to be in Slurm's default place, because a job step drops SLURM_CONF.
mount -t tmpfs -o mode=755 none /etc/slurm
mount -t tmpfs -o mode=755 none /run
cat >/etc/slurm/slurm.conf <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldLogFile=$state/controller.log
SlurmdLogFile=$state/node.log
JobCompType=jobcomp/filetxt
JobCompLoc=$state/jobs.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MinJobAge=86400
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=16000
PartitionName=all Nodes=ALL Default=YES MaxTime=INFINITE State=UP
CONF

mkdir /run/munge
(umask 077 && head -c 128 /dev/urandom >/run/munge/key)
munged --force --key-file=/run/munge/key --log-file=/run/munge/log --seed-file=/run/munge/seed
slurmctld
slurmd -N localhost

# Under sudo, hand back what was written.
trap '[[ -z ${SUDO_UID:-} ]] || chown -R "$SUDO_UID" "$state" .' EXIT
for _ in {1..60}; do
  if [[ $(sinfo --noheader --format=%T) == idle ]]; then
    "$@"
    exit
  fi
  sleep 0.5
done
echo "Slurm did not start:" >&2
tail "$state"/*.log >&2
exit 1
