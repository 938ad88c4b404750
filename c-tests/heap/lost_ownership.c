// marked lines only
/* Heap that may be freed, empty or owned by another is not owned. */
#include <stdlib.h>

/*@ ensures true; @*/
void drop(int *p) { free(p); }
/*@ ensures true; @*/
void drop_indirectly(int *p) { drop(p); }
/*@ ensures true; @*/
void look(int *p) { }
static void drop_deeply(int *p, int depth) { if (depth > 0) drop_deeply(p, depth - 1); else free(p); }

/*@ requires p::int<v> ensures true; @*/
int by_callee(int *p)
{
    look(p);
    *p = 0;                                                //= heap-access proved
    drop_indirectly(p);
    return *p;                                             //= heap-access flagged
}

/*@ requires p::int<v> ensures true; @*/
int by_recursion(int *p) { drop_deeply(p, 3); return *p; } //= heap-access flagged

/*@ requires p::int<v> ensures true; @*/
int by_pointer(int *p, void (*f)(int *)) { f(p); return *p; } //= heap-access flagged

/*@ assigns \nothing; ensures dom(p, 0, 100); @*/
void reserve(int *p);
/*@ requires x::int<_> & dom(p, 0, 1) ensures true; @*/
int other_branch(int *x, int *p, int c)
{
    if (c) {
        reserve(p);
        return p[50];                                      //= heap-access proved
    }
    return p[50];                                          //= heap-access flagged
}

struct regs { int a, b; };
#define DEV ((struct regs *)0x40001000)
/*@ requires DEV::regs<a, b> ensures true; @*/
int device(void) { return DEV->a + 1; }                    //= signed-overflow flagged

struct node { struct node *next; };
/*@ pred seg<e, n> == self = e & n = 0 or self::node<q> * q::seg<e, n - 1> inv n >= 0; @*/

/*@ requires x::seg<y, n> ensures true; @*/
void may_be_empty(struct node *x, struct node *y) { free(x); } //= heap-access flagged
/*@ requires x::seg<y, n> & n > 0 ensures true; @*/
void not_empty(struct node *x, struct node *y) { free(x); } //= heap-access proved
/*@ requires x::seg<null, n> ensures true; @*/
void null_if_empty(struct node *x) { free(x); }            //= heap-access proved

struct pair { int a, b; } shared;
/*@ ensures res::pair<_, _>; @*/                           //= postcondition flagged
struct pair *instance(void) { return &shared; }

/*@ requires emp ensures true; @*/
int two_owners(void)
{
    struct pair *x = instance(), *y = instance();
    x->a = 1;
    y->a = 0;
    return 1 / x->a;                                       //= division-by-zero flagged
}

/*@ ensures shared::pair<0, _>; @*/                        //= postcondition proved
void reset(void) { shared.a = 0; }
int reset_twice(void) { reset(); reset(); return 1 / shared.a; } //= division-by-zero flagged

struct pair totals;
/*@ ensures res::int<_> & totals.b == 2; @*/               //= postcondition proved
int *still_reads_global(void)
{
    int *cell = malloc(sizeof *cell);
    if (!cell)
        abort();
    totals.b = 2;
    return cell;
}
