/* A negative value that is cast to unsigned is meant to wrap only where the code knows its sign. */
#include <stddef.h>

unsigned magnitude(int n)
{
    return n < 0 ? 0u - (unsigned)n : (unsigned)n; //= unsigned-wrap intended
}

size_t from_the_end(size_t length, long back)
{
    if (back >= 0 || back < -100 || length < 100)
        return 0;
    return length + (size_t)back;              //= unsigned-wrap intended
}

size_t any_sign(size_t length, long offset)
{
    return length + (size_t)offset;            //= unsigned-wrap violated
}

unsigned always_too_small(int n)
{
    return n == 0 ? (unsigned)n - 1 : 0;       //= unsigned-wrap violated
}
