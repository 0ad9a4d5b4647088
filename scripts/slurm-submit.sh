#!/usr/bin/env bash
# Submits a run as a Slurm job array with a merge job behind it. See docs/cluster.md.
set -euo pipefail

usage() {
  cat <<'EOF'
Usage: slurm-submit.sh --shards N --out DIR [SBATCH_OPTION...] -- INPUT... [MINSUM_RUN_FLAG...]

The shards go to DIR/shards, the logs to DIR/logs and the merged tables to DIR.
After any failure, submit the same command again: every shard carries on where it stopped.

  --array=LIST       submit only these shards, or limit them as in 1-64%8 (default 1-N)
  --dependency=SPEC  the shards wait for this
  other options      go to sbatch for both jobs, such as --time=1:00:00 --cpus-per-task=8

The program is $MINSUM, or minsum on the PATH. The two job ids are printed.
EOF
}

fail() {
  echo "slurm-submit.sh: $1" >&2
  exit 2
}

# Status 1 says that some trees failed and all others were written, which is a finished job.
finish_with() {
  "$@" || { status=$? && ((status == 1)) || exit "$status"; }
  exit 0
}

# Slurm runs a copy of this script for each job, with one of these first.
case ${1-} in
  --as-shard)
    minsum=$2 out=$3 shards=$4 && shift 4
    finish_with "$minsum" run --shard "$SLURM_ARRAY_TASK_ID/$shards" --out "$out/shards/$SLURM_ARRAY_TASK_ID" --resume "$@"
    ;;
  --as-merge)
    minsum=$2 out=$3 shards=$4 folders=()
    for ((index = 1; index <= shards; index++)); do folders+=("$out/shards/$index"); done
    finish_with "$minsum" merge "${folders[@]}" --out "$out" --force
    ;;
esac

shards='' out='' array='' waits=() options=()
while (($#)); do
  option=$1 && shift
  case $option in
    --shards | --out | --array | -a | --dependency | -d)
      (($#)) || fail "$option needs a value"
      option="$option=$1" && shift
      ;;
  esac
  case $option in
    --) break ;;
    -h | --help) usage && exit ;;
    --shards=*) shards=${option#*=} ;;
    --out=*) out=${option#*=} ;;
    --array=* | -a=*) array=${option#*=} ;;
    --dependency=* | -d=*) waits+=("${option#*=}") ;;
    *) options+=("$option") ;;
  esac
done
[[ $shards =~ ^[1-9][0-9]*$ && -n $out && $# -gt 0 ]] || { usage >&2 && exit 2; }
minsum=$(command -v "${MINSUM:-minsum}") || fail "minsum is not on the PATH; install it, or set MINSUM"
minsum=$(realpath "$minsum")
out=$(realpath -m -- "$out")
# The merge replaces the tables in DIR, which is right only where they are this script's.
[[ ! -e $out/run.json || -d $out/shards ]] || fail "$out holds another run's results; choose another folder"
mkdir -p "$out/logs" "$out/shards"

# Jobs of an earlier submission may still be writing these folders.
if [[ -f $out/logs/jobs ]]; then
  while read -r job; do
    [[ -z $(squeue --noheader --jobs "$job" 2>/dev/null) ]] || waits+=("afterany:$job")
  done <"$out/logs/jobs"
fi

# sbatch takes the last of repeated options: the user's override the name and log, not the folder.
submit() {
  local name=$1 log=$2 id && shift 2
  id=$(sbatch --job-name="$name" --output="${out//%/%%}/logs/$log" --open-mode=append \
    ${options[@]+"${options[@]}"} --parsable --chdir="$PWD" "$@") || return
  echo "${id%%;*}"
}

script=$(realpath "${BASH_SOURCE[0]}")
dependency=$(IFS=, && echo "${waits[*]-}")
array_job=$(submit minsum 'shard-%a.log' --array="${array:-1-$shards}" ${dependency:+"--dependency=$dependency"} \
  "$script" --as-shard "$minsum" "$out" "$shards" "$@")
echo "$array_job" >"$out/logs/jobs"
merge_job=$(submit minsum-merge merge.log --dependency="afterok:$array_job" --kill-on-invalid-dep=yes \
  "$script" --as-merge "$minsum" "$out" "$shards")
echo "$merge_job" >>"$out/logs/jobs"
echo "$array_job $merge_job"
