/* Every index stays at or before the terminator of its argument, line or compiled pattern.

   Assumption: an argument is shorter than LONGEST, which is Linux's limit with 4 KiB pages. */
#define LONGEST 131072

/* Each `*` in a pattern moves the write position on, even past MAXPAT, so `pat` may be written this far. */
#define ROOM (MAXPAT + LONGEST)

/* Arguments are never written, so the index of an argument's terminator is a function of its address.
   The last conjunct of `before` follows from the others; it leads the solver to compare the two characters. */
/*@ logic integer end_at(integer address);
    logic integer end(char *s) = end_at((long)s);
    predicate before(char *s, integer i, integer n) = 0 <= i <= n && s[n] == 0 && (i < n || s[i] == s[n]);
    predicate in_argument(char *s, integer i) = before(s, i, end(s)) && end(s) < LONGEST; @*/

/*@ requires argc >= 2 ==> in_argument(argv[1], 0);
    requires argc >= 3 ==> in_argument(argv[2], 0); @*/
int main(int argc, char *argv[]);

/* Compiling the arguments. */

/*@ requires in_argument(s, *i) && s[*i] != 0;
    assigns *i;
    ensures \old(*i) <= *i < end(s); @*/
char esc(char *s, int *i);

/*@ requires in_argument(src, *i) && *i >= 1 && 0 <= *j && maxset == MAXPAT;
    requires \separated(src + end(src), i, j, dest + (0 .. ROOM));
    assigns *i, *j, dest[0 .. MAXPAT - 1];
    ensures 0 <= *i <= end(src) && *i >= \old(*i) && \old(*j) <= *j <= max(\old(*j), MAXPAT);
    loop 1 assigns *i, *j, dest[0 .. MAXPAT - 1];
    loop 1 invariant in_argument(src, *i) && *i >= \old(*i) && \old(*j) <= *j <= max(\old(*j), MAXPAT);
    loop 2 assigns *j, dest[0 .. MAXPAT - 1];
    loop 2 invariant \old(*j) <= *j <= max(\old(*j), MAXPAT); @*/
void dodash(char delim, char *src, int *i, char *dest, int *j, int maxset);

/*@ requires in_argument(arg, *i) && arg[*i] != 0 && 0 <= *j <= ROOM;
    requires \separated(arg + end(arg), i, j, pat + (0 .. ROOM));
    assigns *i, *j, pat[0 .. ROOM];
    ensures in_argument(arg, *i) && *i >= \old(*i) && \old(*j) <= *j <= max(\old(*j), MAXPAT);
    ensures res != 0 ==> arg[*i] != 0; @*/
bool getccl(char *arg, int *i, char *pat, int *j);

/*@ requires 0 <= lastj <= *j <= ROOM && \separated(j, pat + (0 .. ROOM));
    assigns *j, pat[0 .. ROOM];
    ensures *j == \old(*j) + 1;
    loop 1 invariant *j == \old(*j) && jp < *j; @*/
void stclose(char *pat, int *j, int lastj);

/*@ requires in_argument(arg, start) && \separated(arg + end(arg), pat + (0 .. ROOM));
    assigns pat[0 .. ROOM];
    loop 1 assigns i, j, lastj, lj, done, junk, getres, escjunk, pat[0 .. ROOM];
    loop 1 invariant in_argument(arg, i) && 0 <= lastj <= j <= MAXPAT + i; @*/
int makepat(char *arg, int start, char delim, char *pat);

/*@ requires in_argument(arg, from) && \separated(arg + end(arg), sub + (0 .. MAXPAT - 1));
    assigns sub[0 .. MAXPAT - 1];
    loop 1 invariant in_argument(arg, i) && 0 <= j; @*/
int makesub(char *arg, int from, character delim, char *sub);

/* Matching. `subline` writes neither the line, the pattern nor the substitute, so it is verified for any choice of
   `end` and of `head`, the offset of the element that covers an offset. That a choice fits each line that `change`
   reads is left as an unproved obligation. */

/*@ logic integer head(integer k);
    logic integer width(char *pat, integer k) =
        pat[k] == LITCHAR ? 2 : pat[k] == CCL || pat[k] == NCCL ? pat[k + 1] + 2 : 1;
    predicate element(integer k) = 0 <= k < MAXPAT && head(k) == k;
    predicate compiled(char *pat) =
        \forall integer k; element(k) && pat[k] != 0 ==> element(k + width(pat, k));
    predicate in_buffer(char *s, integer i) = before(s, i, end(s)) && end(s) < MAXSTR; @*/

/*@ requires 0 <= offset <= MAXPAT; assigns \nothing; @*/
bool locate(character c, char *pat, int offset);

/*@ requires in_buffer(lin, *i) && 0 <= j < MAXPAT;
    assigns *i;
    ensures \old(*i) <= *i <= end(lin); @*/
bool omatch(char *lin, int *i, char *pat, int j);

/*@ requires 0 <= n < MAXPAT; assigns \nothing; ensures pat[n] != 0 && res == width(pat, n); @*/
int patsize(char *pat, int n);

/*@ requires in_buffer(lin, offset) && compiled(pat) && element(j);
    assigns \nothing;
    ensures -1 <= res <= end(lin);
    loop 1 assigns offset, j, i, k, result, done;
    loop 1 invariant element(j) && -1 <= offset <= end(lin) && (done == 0 ==> offset >= 0);
    loop 2 assigns i, result, done;
    loop 2 invariant offset <= i <= end(lin);
    loop 3 assigns i, k, done;
    loop 3 invariant offset - 1 <= i <= end(lin) && (done == 0 && i >= offset || -1 <= k <= end(lin)); @*/
int amatch(char *lin, int offset, char *pat, int j);

/*@ requires in_buffer(sub, 0); assigns \nothing; loop 1 invariant in_buffer(sub, i); @*/
void putsub(char *lin, int s1, int s2, char *sub);

/*@ requires in_buffer(lin, 0) && compiled(pat) && element(0) && in_buffer(sub, 0);
    assigns \nothing;
    loop 1 assigns i, m, lastm;
    loop 1 invariant in_buffer(lin, i); @*/
void subline(char *lin, char *pat, char *sub);
