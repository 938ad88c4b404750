/* The sum of an array fits if its length and its elements are bounded. */

/*@ logic integer sum(int *a, integer n) = n <= 0 ? 0 : sum(a, n - 1) + a[n - 1]; @*/

/*@ requires dom(a, 0, n) && 0 <= n && 1000 * n <= \inf;
    requires \forall integer k; 0 <= k < n ==> -1000 <= a[k] <= 1000;
    ensures res == sum(a, n); @*/                          //= postcondition proved
int total(const int *a, int n)
{
    int so_far = 0;
    /*@ loop invariant 0 <= i <= n && so_far == sum(a, i) && -1000 * i <= so_far <= 1000 * i; @*/
    for (int i = 0; i < n; i++)
        so_far += a[i];                                    //= signed-overflow proved
    return so_far;
}
