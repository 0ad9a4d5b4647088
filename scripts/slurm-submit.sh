#!/usr/bin/env bash
# Submits a run as a Slurm job array with a merge job behind it. See docs/cluster.md.
set -euo pipefail

usage() {
  cat <<'EOF'
Usage: slurm-submit.sh --shards N --out DIR [SBATCH_OPTION...] -- INPUT... [MINSUM_RUN_FLAG...]

The shards go to DIR/shards, the logs to DIR/logs and the merged tables to DIR.
After any failure, submit the same command again: every shard carries on where it stopped.
With --cost birth-death or --write rapid, the first shard runs before the others, which take its fit.

  --array=LIST       submit only these shards, or limit them as in 1-64%8 (default 1-N)
  --dependency=SPEC  the shards wait for this
  --signal=SPEC      at this signal a shard saves its place and stops, as in --signal=B:USR1@60
  --wait             return when the merge has ended, with its status
  --quiet            print nothing
  other options      go to sbatch for all jobs, such as --time=1:00:00 --cpus-per-task=8

The program is $MINSUM, or minsum on the PATH. The two job ids are printed.
EOF
}

fail() {
  echo "slurm-submit.sh: $1" >&2
  exit 2
}

# Slurm sends a batch job's signals to this shell alone, so they are passed on.
finish_with() {
  local child status signalled=yes
  "$@" &
  child=$!
  trap 'signalled=yes; kill -USR1 "$child" 2>/dev/null || true' USR1 USR2 HUP INT TERM

  # A signal ends `wait` early.
  while [[ $signalled ]]; do
    signalled='' status=0
    wait "$child" || status=$?
  done

  # Status 1 says that some trees failed and all others were written, which is a finished job.
  exit $((status == 1 ? 0 : status))
}

# Slurm runs a copy of this script for each job, with one of these first.
case ${1-} in
  --as-shard | --as-first)
    [[ $1 == --as-first ]] && index=1 || index=$SLURM_ARRAY_TASK_ID
    minsum=$2 out=$3 shards=$4 && shift 4
    finish_with "$minsum" run --shard "$index/$shards" --out "$out/shards/$index" --resume "$@"
    ;;
  --as-merge)
    minsum=$2 out=$3 shards=$4 folders=()
    for ((index = 1; index <= shards; index++)); do folders+=("$out/shards/$index"); done
    finish_with "$minsum" merge "${folders[@]}" --out "$out" --force
    ;;
esac

shards='' out='' fit_job='' array='' quiet='' waits=() options=() merge_options=()
while (($#)); do
  option=$1 && shift

  # sbatch takes a value after its option, behind a =, or right behind a short option.
  case $option in
    --shards | --out | -a | --ar | --arr | --arra | --array | -d | --dep* | --sig*)
      if [[ $option != *=* ]]; then
        (($#)) || fail "$option needs a value"
        option="$option=$1" && shift
      fi
      ;;
    -[ad][!=]*) option="${option:0:2}=${option:2}" ;;
  esac

  value=${option#*=}
  case $option in
    --) break ;;
    -h | --help) usage && exit ;;
    --shards=*) shards=$value ;;
    --out=*) out=$value ;;
    --ar=* | --arr*=* | -a=*) array=$value ;;
    --dep*=* | -d=*) waits+=("$value") ;;
    # Without B, Slurm signals only the steps that srun started, and there are none.
    --sig*=*) options+=("--signal=$(sed -E 's/^B?(R?)B?:|^/\1B:/' <<<"$value")") ;;
    # A quiet sbatch would not give the job's id.
    -Q | --qui*) quiet=yes ;;
    -W | --wait) merge_options+=(--wait) ;;
    --test-only | --wrap*) fail "$option cannot be used, since the merge needs the array's job" ;;
    *) options+=("$option") ;;
  esac
done

[[ $shards =~ ^[1-9][0-9]*$ && -n $out && $# -gt 0 ]] || { usage >&2 && exit 2; }
minsum=$(command -v "${MINSUM:-minsum}") || fail "minsum is not on the PATH; install it, or set MINSUM"
minsum=$(realpath "$minsum")
out=$(realpath -m -- "$out")

# An array's indices stay below MaxArraySize.
limit=$(scontrol show config 2>/dev/null | awk '$1 == "MaxArraySize" { print $3 }') || true
if [[ $limit =~ ^[0-9]+$ ]] && ((shards >= limit)); then
  fail "this cluster's MaxArraySize is $limit; use --shards $((limit - 1)) or fewer, and more --cpus-per-task for each"
fi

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
  id=$(env -u SBATCH_ARRAY_INX -u SBATCH_WAIT sbatch --job-name="$name" --output="${out//%/%%}/logs/$log" \
    --open-mode=append --kill-on-invalid-dep=yes ${options[@]+"${options[@]}"} --parsable --chdir="$PWD" "$@") || return
  [[ $id =~ ^[0-9]+ ]] || fail "sbatch gave no job id for $name"
  echo "${BASH_REMATCH[0]}"
}

# One dependency is either "all of these" (,) or "any of these" (?). Where both are meant, a job
# that does nothing waits for the "any", and the shards wait for that job.
if ((${#waits[@]} > 1)); then
  for index in "${!waits[@]}"; do
    if [[ ${waits[index]} == *\?* ]]; then
      waits[index]=afterok:$(submit minsum-wait wait.log --dependency="${waits[index]}" --time=1 --wrap=true)
    fi
  done
fi

script=$(realpath "${BASH_SOURCE[0]}")
dependency=$(IFS=, && echo "${waits[*]-}")

# A run that fits a model does so once: its first shard goes ahead, and the others find its fit.
if [[ " $* " =~ [\ =]birth-death\ |--write[\ =]([a-z]+,)*rapid[\ ,] ]] && ((shards > 1)); then
  fit_job=$(submit minsum-fit fit.log ${dependency:+"--dependency=$dependency"} "$script" --as-first "$minsum" "$out" "$shards" "$@")
  dependency=afterok:$fit_job
fi

array_job=$(submit minsum 'shard-%a.log' --array="${array:-1-$shards}" ${dependency:+"--dependency=$dependency"} \
  "$script" --as-shard "$minsum" "$out" "$shards" "$@")
printf '%s\n' ${fit_job:+"$fit_job"} "$array_job" >"$out/logs/jobs"

merge_job=$(submit minsum-merge merge.log --dependency="afterok:$array_job" ${merge_options[@]+"${merge_options[@]}"} \
  "$script" --as-merge "$minsum" "$out" "$shards")
echo "$merge_job" >>"$out/logs/jobs"
[[ $quiet ]] || echo "$array_job $merge_job"
