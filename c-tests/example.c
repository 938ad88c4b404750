/* No contract: overproof finds the inputs that break it. */
int midpoint(int low, int high)
{
    return (low + high) / 2;                   //= signed-overflow violated
}

/* With a contract: every operation is proved. */
/*@ requires 0 <= low <= high; ensures low <= res <= high; @*/
int safe_midpoint(int low, int high)
{
    return low + (high - low) / 2;
}

/* The loop's invariant is inferred. */
int checksum(const unsigned char *bytes)
{
    int sum = 0;
    for (int i = 0; i < 4096; i++)
        sum += bytes[i];
    return sum;
}
