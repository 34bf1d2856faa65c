" Vim syntax file for buildflags.conf(5).

if exists("b:current_syntax")
  finish
endif

" Of two items that begin at one place, the later wins.
syntax match buildflagsKnob "!\=[A-Za-z0-9_][A-Za-z0-9_.+-]*"
syntax match buildflagsOperator "[{}&|]"
syntax match buildflagsLocation "!\=\%(\\.\|\${[^}]*}\|[^ \t{}&|#=\\]\)*[*/]\%(\\.\|\${[^}]*}\|[^ \t{}&|#\\]\)*" contains=buildflagsExpression
syntax match buildflagsName "\%(\${[^}]*}\|[A-Za-z0-9_.+-]\)\{-1,}\ze\s*[+?:!]\==" contains=buildflagsExpression nextgroup=buildflagsAssign skipwhite
syntax match buildflagsAssign "[+?:!]\==" contained nextgroup=buildflagsWord,buildflagsLine
syntax match buildflagsDirective "^\s*\.\s*\%([a-z-]\+\>\|[A-Z]\+:\)" nextgroup=buildflagsArguments
syntax match buildflagsComment "\\\@1<!#.*" contains=@Spell

" After a space a value runs to the end of the line, and otherwise it is one word.
syntax region buildflagsWord start="[^ \t}#]\@=" skip="\\." end="\ze[ \t}#]" end="$" contained contains=buildflagsExpression,buildflagsString
syntax region buildflagsLine start="\s" skip="\\\_." end="\ze[}#]" end="$" contained contains=buildflagsExpression,buildflagsString
syntax region buildflagsArguments start="\s" skip="\\\_." end="\ze#" end="$" contained contains=buildflagsExpression,buildflagsString
syntax region buildflagsString start=+"+ skip=+\\.+ end=+"+ contained contains=buildflagsExpression
syntax region buildflagsExpression start="\${" end="}" contained contains=buildflagsExpression
syntax region buildflagsExpression start="\$(" end=")" contained contains=buildflagsExpression

highlight default link buildflagsKnob Identifier
highlight default link buildflagsName Identifier
highlight default link buildflagsOperator Operator
highlight default link buildflagsAssign Operator
highlight default link buildflagsLocation Type
highlight default link buildflagsDirective PreProc
highlight default link buildflagsComment Comment
highlight default link buildflagsString String
highlight default link buildflagsExpression Special

let b:current_syntax = "buildflags"
