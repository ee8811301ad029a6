if exists("b:current_syntax")
  finish
endif
let b:current_syntax = "irisrs"

syntax iskeyword @,48-57,_,39,192-255
syntax keyword irisrsCommand Abort About Canonical Check Class Coercion Compute Context Corollary Create Defined
syntax keyword irisrsCommand Definition End Eval Example Existing Export Fact Fail Fixpoint From Global Goal Guarded
syntax keyword irisrsCommand Hint Hypotheses Hypothesis Implicit Import Inductive Infix Instance Lemma Let Local Ltac
syntax keyword irisrsCommand Module Notation Opaque Open Print Proof Proposition Qed Quotation Record Refute Remark Require
syntax keyword irisrsCommand Reserved Restart Search Section Set Show Structure Subtype Tactic Test Theorem Transparent
syntax keyword irisrsCommand Typeclasses Undo Unset Variable Variables Variant Arguments Close
syntax keyword irisrsAssumption Admitted Axiom Parameter Conjecture
syntax keyword irisrsKeyword as else end exists forall fun if in let match rec then with
syntax keyword irisrsType iProp
syntax match irisrsTactic /\<\(i\u\|wp_\|src_\)\k*/
syntax region irisrsString start=/"/ end=/"/
syntax region irisrsComment start=/(\*/ end=/\*)/ contains=irisrsComment,@Spell
syntax sync fromstart

highlight default link irisrsCommand Statement
highlight default link irisrsAssumption Error
highlight default link irisrsKeyword Keyword
highlight default link irisrsType Type
highlight default link irisrsTactic Function
highlight default link irisrsString String
highlight default link irisrsComment Comment
