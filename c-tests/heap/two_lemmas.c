/* The postcondition needs one lemma's result as the other's premise. */
struct node { struct node *next; };

/*@ pred seg<end, n> == self = end & n = 0 or self::node<q> * q::seg<end, n - 1> inv n >= 0;
    pred queue<last, n> == self::node<null> & last = self & n = 1
      or self::node<q> * q::queue<last, n - 1> inv n >= 1;
    lemma self::seg<mid, a> * mid::seg<end, b> -> self::seg<end, a + b>;
    lemma self::queue<last, n> <-> self::seg<last, n - 1> * last::node<null>; @*/

/*@ requires x::queue<last, n> * y::node<null>;
    ensures x::queue<y, n + 1>; @*/                        //= postcondition proved
void enqueue(struct node *x, struct node *last, struct node *y) { last->next = y; }

/*@ requires x::queue<last, n> * y::node<null>;
    ensures x::queue<y, n + 1>; @*/                        //= postcondition flagged
void enqueue_at_front(struct node *x, struct node *last, struct node *y) { x->next = y; }
