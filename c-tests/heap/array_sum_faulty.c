/* array_sum.c with a fault: the elements have no upper bound. */

/*@ logic integer sum(int *a, integer n) = n <= 0 ? 0 : sum(a, n - 1) + a[n - 1]; @*/

/*@ requires dom(a, 0, n) && 0 <= n && 1000 * n <= \inf;
    requires \forall integer k; 0 <= k < n ==> -1000 <= a[k];
    ensures res == sum(a, n); @*/                          //= postcondition proved
int total(const int *a, int n)
{
    int so_far = 0;
    /*@ loop invariant 0 <= i <= n && so_far == sum(a, i) && -1000 * i <= so_far <= 1000 * i; @*/ //= invariant violated
    for (int i = 0; i < n; i++)
        so_far += a[i];                                    //= signed-overflow violated
    return so_far;
}
