/* A callee that lets unknown code run may change heap that its contract does not mention. */
struct node { int val; };

void unknown(void);

/*@ requires x::node<_>; @*/
void notify(struct node *x) { unknown(); }

/*@ requires a::node<_> * b::node<1> ensures b::node<1>; @*/ //= postcondition flagged
void caller(struct node *a, struct node *b) { notify(a); }
