/* The primitives that C's integer operations are lowered to. The verifier takes their meaning from
 * this text.
 *
 * T is the type that C computes in, and \width is its number of bits. What all cases of a primitive
 * require is checked as division-by-zero or invalid-shift. The ioc case is the overflow. Where
 * execution goes on after one, the result is that of the normal case, reduced to T. */

/*@ requires -\inf <= a + b <= \inf ensures res = a + b;
    requires a + b > \inf or a + b < -\inf ensures ioc; @*/
T add(T a, T b);

/*@ requires a + b <= \inf ensures res = a + b;
    requires a + b > \inf ensures ioc; @*/
T uadd(T a, T b);

/*@ requires -\inf <= a - b <= \inf ensures res = a - b;
    requires a - b > \inf or a - b < -\inf ensures ioc; @*/
T sub(T a, T b);

/*@ requires a - b >= -\inf ensures res = a - b;
    requires a - b < -\inf ensures ioc; @*/
T usub(T a, T b);

/*@ requires -\inf <= a * b <= \inf ensures res = a * b;
    requires a * b > \inf or a * b < -\inf ensures ioc; @*/
T mul(T a, T b);

/*@ requires a * b <= \inf ensures res = a * b;
    requires a * b > \inf ensures ioc; @*/
T umul(T a, T b);

/*@ requires -a <= \inf ensures res = -a;
    requires -a > \inf ensures ioc; @*/
T neg(T a);

/*@ requires -a >= -\inf ensures res = -a;
    requires -a < -\inf ensures ioc; @*/
T uneg(T a);

/*@ requires b != 0 & (a != -\inf or b != -1) ensures res = a / b;
    requires b != 0 & a = -\inf & b = -1 ensures ioc; @*/
T div(T a, T b);

/*@ requires b != 0 ensures res = a / b; @*/
T udiv(T a, T b);

/* C leaves the remainder undefined wherever the quotient overflows. */
/*@ requires b != 0 & (a != -\inf or b != -1) ensures res = a % b;
    requires b != 0 & a = -\inf & b = -1 ensures ioc; @*/
T rem(T a, T b);

/*@ requires b != 0 ensures res = a % b; @*/
T urem(T a, T b);

/*@ requires 0 <= n < \width & a >= 0 & a << n <= \inf ensures res = a << n;
    requires 0 <= n < \width & a >= 0 & a << n > \inf ensures ioc; @*/
T shl(T a, integer n);

/* Bits that leave an unsigned value are dropped by design. */
/*@ requires 0 <= n < \width ensures res = (T)(a << n); @*/
T ushl(T a, integer n);

/*@ requires 0 <= n < \width ensures res = a >> n; @*/
T shr(T a, integer n);

/*@ requires 0 <= n < \width ensures res = a >> n; @*/
T ushr(T a, integer n);

/* A conversion to T, under the rule lossy-conversion. */
/*@ requires -\inf <= a <= \inf ensures res = a;
    requires a > \inf or a < -\inf ensures ioc; @*/
T narrow(integer a);
