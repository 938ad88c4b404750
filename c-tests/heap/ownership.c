/* Each function claims heap that it does not have. */
#include <stdlib.h>

struct node { int val; struct node *next; };

/*@ requires x::node<_, _> ensures true; @*/
int after_free(struct node *x)
{
    free(x);
    return x->val;                                         //= heap-access violated
}

/*@ requires x::node<_, _> ensures x::node<_, _> * res::node<_, _>; @*/ //= postcondition violated
struct node *twice(struct node *x) { return x; }

/*@ requires true ensures res::node<_, _>; @*/             //= postcondition violated
struct node *unchecked(void) { return malloc(sizeof(struct node)); }

/*@ requires a::node<_, _> * b::node<_, _> ensures a::node<_, _> * b::node<_, _>; @*/
void both(struct node *a, struct node *b);

/*@ requires x::node<_, _> ensures true; @*/
void aliases(struct node *x) { both(x, x); }               //= precondition violated
