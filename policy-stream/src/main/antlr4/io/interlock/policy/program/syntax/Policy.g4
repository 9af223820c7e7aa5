/** The syntax of packet programs. INDENT and DEDENT come from the class ProgramIndentationLexer. */
grammar Policy;

tokens { INDENT, DEDENT }

program : (line | function)* EOF ;
function : 'def' name=NAME '(' packet=NAME ')' ':' block ;
block : line | NEWLINE INDENT statement+ DEDENT ;
line : simple (';' simple)* NEWLINE ;

statement
  : line                                                                     # lineStatement
  | 'if' expr ':' block ('elif' expr ':' block)* ('else' ':' block)?         # ifStatement
  | 'while' expr ':' block                                                   # whileStatement
  | 'for' NAME (',' NAME)* 'in' expr ':' block                               # forStatement
  ;

simple
  : 'return' expr?                                                           # returnStatement
  | word=('pass' | 'break' | 'continue')                                     # jump
  | DOCSTRING                                                                # docstring
  | left=exprs (sign=('=' | '+=' | '-=' | '*=') right=exprs)?                # assignment
  ;

// From the tightest binding to the loosest.
expr
  : expr '.' NAME arguments?                                                 # member
  | expr '[' exprs ']'                                                       # index
  | '-' expr                                                                 # negative
  | expr sign=('*' | '/' | '//' | '%') expr                                  # binary
  | expr sign=('+' | '-') expr                                               # binary
  | expr sign='->' expr                                                      # binary
  | expr comparator expr                                                     # comparison
  | 'not' expr                                                               # not
  | expr ('and' | '&') expr                                                  # and
  | expr ('or' | '|') expr                                                   # or
  | <assoc=right> expr 'if' expr 'else' expr                                 # conditional
  | NAME arguments?                                                          # name
  | token=(NUMBER | ADDRESS | STRING)                                        # literal
  | '(' exprs ')'                                                            # group
  | '[' exprs? ']'                                                           # list
  | '{' (entry (',' entry)* ','?)? '}'                                       # braces
  ;

comparator : '==' | '!=' | '<' | '<=' | '>' | '>=' | 'in' | 'not' 'in' | 'is' 'not'? ;
exprs : expr (commas+=',' expr)* (commas+=',')? ;
entry : key=expr (':' value=expr)? ;
arguments : '(' (argument (',' argument)* ','?)? ')' ;
argument : (NAME '=')? expr ;

ADDRESS : DIGITS '.' DIGITS '.' DIGITS '.' DIGITS ('/' DIGITS)? ;
NUMBER : DIGITS | '0x' [0-9a-fA-F]+ ;
NAME : [\p{L}_] [\p{L}\p{M}0-9_]* ;
STRING : '"' ('\\' ~[\n] | ~["\\\n])* '"' | '\'' ('\\' ~[\n] | ~['\\\n])* '\'' ;
DOCSTRING : '"""' .*? '"""' | '\'\'\'' .*? '\'\'\'' ;
NEWLINE : '\n' BLANK* ;
SKIPPED : (BLANK+ | '#' ~[\n]* | '\\' BLANK* '\n') -> skip ;
STRAY : . ;

fragment DIGITS : [0-9]+ ;
fragment BLANK : [ \t\f\u00A0] ;
