// marked lines only
/* A macro in a contract means what it means at that line. */
#include "macros.h"

#undef WIDTH
#define WIDTH 0
int by_header(void) { return 1 / (width() - 10); }         //= division-by-zero flagged

#define LIMIT 10
#define TWICE (2 * LIMIT)
/*@ ensures res == LIMIT; @*/                              //= postcondition violated
int limit(void) { return 2000; }
/*@ ensures res == TWICE; @*/                              //= postcondition proved
int early(void) { return 20; }
#undef LIMIT
#define LIMIT 2000
/*@ ensures res == TWICE; @*/                              //= postcondition proved
int late(void) { return 4000; }

#define TOP 2000000000
/*@ requires 0 <= n <= TOP; @*/
int twice(int n) { return n + n; }                         //= signed-overflow violated
#undef TOP
#define TOP 10

#define gone 1
#undef gone
/*@ requires gone == 1; @*/
int undefined_before(int gone) { return gone + 1; }        //= signed-overflow proved

/*@ requires later > 0; @*/
int defined_after(int later) { return later - 1; }         //= signed-overflow proved
#define later 5

#ifdef NEVER
#define SIZE 1
#else
#define SIZE 2
#endif
/*@ ensures res == SIZE; @*/                               //= postcondition proved
int first_choice(void) { return 2; }
#if 0
#undef SIZE
#define SIZE 3
#endif

#define CLIP(x) \
    ((x) < 8)
int inside(void)
{
    //@ assert CLIP(9);                                    //= assertion violated
#undef CLIP
#define CLIP(x) 1
    return 0;
}
