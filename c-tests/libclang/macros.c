/* The tokens of a node in a macro start at the definition, so neither operators nor contracts come from them. */
#define APPLY(a, op, b) ((a) op (b))
#define DEFINE(name) int name(int n)
#define LIMIT 1000

int added(int a) { return APPLY(a, +, 1); }                //= signed-overflow violated
int masked(int a) { return APPLY(a, &, 1); }

/*@ requires 0 <= n <= LIMIT; @*/
DEFINE(bounded) { return n * LIMIT; }                      //= signed-overflow proved

DEFINE(unbounded) { return n * LIMIT; }                    //= signed-overflow violated
