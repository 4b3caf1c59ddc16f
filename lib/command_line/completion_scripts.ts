// Each script only asks `dk --complete`, so that completion and parsing cannot disagree. The answer
// is a line that says which paths fit (`files`, `folders` or `none`), then one candidate a line,
// with a tab before its description.

const BASH = String.raw`_dk_complete() {
  local words=() line=@{COMP_LINE:0:COMP_POINT} word i paths candidate
  # Bash splits words at "=" and ":". Join again those that no space parts.
  for ((i = 0; i <= COMP_CWORD; i++)); do
    word=@{COMP_WORDS[i]}
    if ((i == COMP_CWORD)); then word=@{line#"@{line%%[![:space:]]*}"}; fi
    if ((i == 0)) || [[ $line == [[:space:]]* ]]; then words+=("$word"); else words[@{#words[@]}-1]+=$word; fi
    line=@{line#*"$word"}
  done
  word=@{words[@{#words[@]}-1]}
  COMPREPLY=()
  {
    read -r paths
    while IFS=$'\t' read -r candidate _; do
      COMPREPLY+=("@{candidate:@{#word}-@{#2}}")
    done
  } < <("@{1/#\~/$HOME}" --complete "@{words[@]:1}" 2>/dev/null)
  case $paths in
    files) paths=-f ;;
    folders) paths=-d ;;
    *) return 0 ;;
  esac
  compopt -o filenames 2>/dev/null
  while IFS= read -r candidate; do COMPREPLY+=("$candidate"); done < <(compgen "$paths" -- "$2")
}
complete -F _dk_complete dk
`.replaceAll("@{", "${");

const ZSH = String.raw`#compdef dk
_dk() {
  local -a answer candidates
  local ret=1
  answer=("@{(@f)$(@{~words[1]} --complete "@{(@Q)words[2,CURRENT-1]}" "$PREFIX" 2>/dev/null)}")
  candidates=("@{(@)@{(@)answer[2,-1]//:/\\:}/$'\t'/:}")
  _describe dk candidates && ret=0
  [[ $PREFIX == --*=* ]] && compset -P 1 '*='
  case $answer[1] in
    files) _files && ret=0 ;;
    folders) _files -/ && ret=0 ;;
  esac
  return ret
}
if [[ $funcstack[1] == _dk ]]; then _dk "$@"; else compdef _dk dk; fi
`.replaceAll("@{", "${");

const FISH = String.raw`function __dk_complete
    set -l words (commandline -opc)
    set -l word (commandline -ct)
    set -l program (string replace -r '^~' $HOME -- $words[1])
    set -e words[1]
    set -l answer ($program --complete $words "$word" 2>/dev/null)
    string join \n -- $answer[2..]
    set -l option (string match -r -- '^--[^=]*=' "$word")
    set -l path (string replace -r -- '^--[^=]*=' '' "$word")
    switch "$answer[1]"
        case files
            string join \n -- "$option"(__fish_complete_path "$path")
        case folders
            string join \n -- "$option"(__fish_complete_directories "$path")
    end
end
complete -c dk -f -a '(__dk_complete)'
`;

/** What `--completions` prints, by shell. */
export const COMPLETION_SCRIPTS: Record<string, string> = { bash: BASH, zsh: ZSH, fish: FISH };
