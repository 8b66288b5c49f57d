# shellcheck shell=bash
# Completion for Doric's programs. It reads their --help, so it cannot fall behind them.

_doric() {
  local program=$1 word=$2 previous=$3 choices='' help=("$1" "${COMP_WORDS[1]}" --help)
  [[ $program =~ doric-(nightly|slurm)$ ]] && help=("$program" --help)
  case $previous in
    --ties) choices='first best worst expected' ;;
    --to) choices='first last average median' ;;
    --needs) choices='one half all' ;;
    --backend) choices='auto cpu cuda' ;;
    --level) choices='line method class file' ;;
    --failing) choices='0 1' ;;
    --format)
      choices='table csv json'
      [[ ${COMP_WORDS[1]} == compare ]] && choices+=' markdown junit'
      ;;
    -m | --methods | --against)
      local before=${word%"${word##*,}"}
      mapfile -t COMPREPLY < <(compgen -P "$before" \
        -W "$("${program%doric*}doric" measures --format csv 2>/dev/null | sed '1d; s/,.*//')" -- "${word##*,}")
      return
      ;;
    *)
      if [[ $word == -* ]]; then
        choices=$("${help[@]}" 2>/dev/null | grep -oE '^  (-[a-z],|   ) --[][a-z-]+' | sed 's/\[no-\]/no-/' | grep -oE -- '--[a-z-]+')
      elif [[ $COMP_CWORD == 1 && ! $program =~ doric-(nightly|slurm)$ ]]; then
        choices=$("$program" --help | sed -n '/^Commands:/,/^$/ s/^  \([a-z]*\) .*/\1/p')
      fi
      ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _doric doric doric-bench doric-nightly doric-slurm
