// marked lines only
/* `\valid` is false of null, of freed memory, and of locals whose block has ended. */
#include <stdlib.h>
#include <string.h>

/*@ requires \valid(p); assigns \nothing; @*/
int get(int *p) { return *p; }

/*@ requires dom(p, 0, n); assigns \nothing; @*/
void scan(const int *p, int n);

/*@ ensures \valid(res); @*/                               //= postcondition flagged
int *make(void) { return malloc(sizeof(int)); }
int after(int n) { return make() ? 0 : n + 1; }            //= signed-overflow flagged

/*@ ensures res == null || \valid(res); @*/                //= postcondition proved
int *try_make(void) { return malloc(sizeof(int)); }

int null(void) { return get(0); }                          //= precondition violated
int anything(int *p) { return get(p); }                    //= precondition flagged
int unchecked(void) { return get(calloc(1, sizeof(int))); } //= precondition flagged
void empty(void) { scan(0, 0); }                           //= precondition proved

int freed(int early)
{
    int *p = calloc(1, sizeof *p);
    if (!p)
        return 0;
    get(p);                                                //= precondition proved
    if (early) {
        free(p);
        return get(p);                                     //= precondition violated
    }
    return get(p);                                         //= precondition proved
}

int freed_on_one_branch(int early)
{
    int *p = calloc(1, sizeof *p), *other = calloc(1, sizeof *p);
    if (!p || !other)
        return 0;
    if (early)
        free(p);
    get(other);                                            //= precondition proved
    if (!early)
        get(p);                                            //= precondition proved
    return get(p);                                         //= precondition flagged
}

int freed_in_loop(void)
{
    int *p = calloc(1, sizeof *p);
    if (!p)
        return 0;
    for (int i = 0; i < 2; i++) {
        get(p);                                            //= precondition flagged
        free(p);
    }
    return 0;
}

int moved(void)
{
    int *p = calloc(1, sizeof *p);
    if (!p)
        return 0;
    if (!realloc(p, 64))
        return get(p);                                     //= precondition proved
    return get(p);                                         //= precondition flagged
}

/*@ ensures true; @*/
void drop(int *p) { free(p); }
void unknown(int *p);

/*@ requires \valid(p); @*/
int freed_by_callee(int *p)
{
    get(p);                                                //= precondition proved
    drop(p);
    return get(p);                                         //= precondition flagged
}

/*@ requires \valid(p); @*/
int freed_by_unknown_code(int *p)
{
    int own = 0;
    unknown(p);
    get(&own);                                             //= precondition proved
    return get(p);                                         //= precondition flagged
}

/*@ requires \valid(p) && \valid(q); @*/
int freed_by_alias(int *p, int *q)
{
    free(q);
    return get(p);                                         //= precondition flagged
}

/*@ requires \valid(p); ensures \valid(p); @*/             //= postcondition flagged
void spends(int *p) { free(p); }

void cleared(void)
{
    char *p = malloc(8);
    if (!p)
        return;
    memset(p, 0, 8);                                       //= precondition proved
    free(p);
    memset(p, 0, 8);                                       //= precondition flagged
}

/*@ ensures \valid(res); @*/                               //= postcondition flagged
int *dangling(void) { int x = 0, *p = &x; return p; }

static int *escaped(void) { int x = 0, *p = &x; return p; }
int from_returned_frame(void) { return get(escaped()); }   //= precondition flagged

int from_ended_block(void)
{
    int *p;
    for (;;) {
        int x = 0;
        p = &x;
        get(p);                                            //= precondition proved
        break;
    }
    return get(p);                                         //= precondition flagged
}

/*@ requires \valid(p) ==> n < 5; @*/
int implied(int *p, int n) { return n + 1; }               //= signed-overflow flagged

/*@ requires !\valid(p); @*/
int denied(int *p, int n) { return n + 1; }                //= signed-overflow flagged

/*@ ensures \valid(res); @*/                               //= postcondition flagged
int *one_of_two(int c) { int x, y, *p = c ? &x : &y; return p; }

/*@ ensures \valid(res); @*/                               //= postcondition flagged
int *from_stack(void) { return __builtin_alloca(sizeof(int)); }
