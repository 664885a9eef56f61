#!/usr/bin/env bash
# A real one-node SLURM with its files in DIR, which lasts until standard input is closed.
# It needs root and a network namespace of its own, in which there is only loopback:
#
#   unshare --net bash slurm-cluster.sh DIR
#
# Clients join that namespace with nsenter, and take DIR/bin first on their PATH. A job in the
# partition `urgent` preempts the others; PREEMPT_MODE and MIN_JOB_AGE set those keys of slurm.conf.
set -euo pipefail
dir=$1
PATH=$PATH:/usr/sbin
export SLURM_CONF=$dir/slurm.conf
mkdir -p "$dir"/{bin,state,spool}

ip link set lo up
# Without an address beside 127.0.0.1, the daemons' name lookups find no IPv4 and they exit.
ip address add 127.0.0.2/8 dev lo

cat >"$SLURM_CONF" <<EOF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$dir/munge.socket
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool
SlurmctldPidFile=$dir/slurmctld.pid
SlurmdPidFile=$dir/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
MpiDefault=none
MinJobAge=${MIN_JOB_AGE:-3600}
PreemptType=preempt/partition_prio
PreemptMode=${PREEMPT_MODE:-CANCEL}
KillWait=5
NodeName=localhost NodeAddr=127.0.0.1 CPUs=8 RealMemory=64000
PartitionName=test Nodes=localhost Default=YES State=UP
PartitionName=hidden Nodes=localhost Hidden=YES State=UP
PartitionName=urgent Nodes=localhost PriorityTier=2 State=UP
EOF

# Snakemake's executor drops SLURM_CONF from the environment of its jobs.
for client in sacct sacctmgr sbatch scancel scontrol sinfo squeue srun; do
    printf '#!/bin/sh\nSLURM_CONF=%q exec %q "$@"\n' "$SLURM_CONF" "$(command -v $client)" \
        >"$dir/bin/$client"
    chmod +x "$dir/bin/$client"
done

stop() {
    scancel --user root || true
    for _ in {1..50}; do
        [[ -z $(squeue --all --noheader) ]] && break
        sleep 0.2
    done
    # shellcheck disable=SC2046
    kill $(jobs -p)
    wait
}
trap stop EXIT

mungekey --create --keyfile "$dir/munge.key"
munged --foreground --force --key-file "$dir/munge.key" --socket "$dir/munge.socket" \
    --pid-file "$dir/munge.pid" --seed-file "$dir/munge.seed" &>"$dir/munged.log" &
for _ in {1..100}; do
    [[ -S $dir/munge.socket ]] && break
    sleep 0.1
done
slurmctld -D &>"$dir/slurmctld.log" &
slurmd -D -N localhost &>"$dir/slurmd.log" &

for _ in {1..120}; do
    if [[ $(sinfo --noheader --format %t) == idle ]]; then
        echo ready
        cat >/dev/null
        exit
    fi
    sleep 0.5
done
tail "$dir"/*.log >&2
exit 1
