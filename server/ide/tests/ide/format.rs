use expect_test::expect;
use qasp_ide::format;

#[test]
fn spacing_and_indentation() {
    let text = "

  #const n=3 . #show  - p / 1. #include<incmode>. #program step( t , u ).
∀ x , y∃z(z→¬x∧(y|not z)).
#exists p( X ):d(X),X<n;q .



1{a;b( 1 .. n ; - 2 ):c}=n-1:-not  d( X , | X | ),X*2>= - Y ,{ }.   % aligned
a:-
b,#sum{ W,X:w(X , W) ;
1:c
}>2,% why
      % more
c:d;e.
a<-b. :~a.[1@2, x]
&a{ 1+ -x }  :-b.
a|b(1, 2;3, 4).";
    expect![[r#"
        #const n = 3. #show -p/1. #include <incmode>. #program step(t,u).
        ∀x,y ∃z (z → ¬x ∧ (y | not z)).
        #exists p(X) : d(X), X < n; q.

        1 { a; b(1..n;-2) : c } = n-1 :- not d(X,|X|), X*2 >= -Y, {}.   % aligned
        a :-
            b, #sum { W,X : w(X,W);
                1 : c
            } > 2, % why
            % more
            c : d; e.
        a <-b. :~ a. [1@2,x]
        &a{ 1+ -x }  :-b.
        a | b(1,2; 3,4).
    "#]]
    .assert_eq(&format(text));
}

#[test]
fn broken_statements_and_line_ends_stay() {
    assert_eq!(format("a:-b.\r\n  p( 1 ,, 2 ):-q.\r\nc:-d."), "a :- b.\r\n  p( 1 ,, 2 ):-q.\r\nc :- d.\r\n");
    assert_eq!(format("a:-b.\r\r\rc."), "a :- b.\r\rc.\r");
    assert_eq!(format(" \n"), "");
}

#[test]
fn what_the_author_laid_out_stays() {
    for kept in [
        "% fmt: off\np( 1 ):-q .\n% fmt: on\n",
        "%*  a:-b .\n*%%%%%%\n",
        "cost(a,  1,  20).\ncost(bb, 10,  3).\n",
        "short(X)    :- one(X).\nlengthy(X)  :- two(X).\n",
    ] {
        assert_eq!(format(&format!("{kept}\nc:-d.")), format!("{kept}\nc :- d.\n"));
    }
}
