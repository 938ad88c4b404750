/* A lemma or an `inv` that is not proved is not used. */
struct node { int val; struct node *next; };

/*@ pred ll<n> == self = null & n = 0 or self::node<_, q> * q::ll<n - 1> inv n <= 9; @*/ //= assertion flagged

/*@ lemma self::ll<n> -> self::ll<n + 1>; @*/              //= assertion flagged

/*@ requires x::ll<n> ensures x::ll<n + 1>; @*/            //= postcondition flagged
void grows(struct node *x) {}
