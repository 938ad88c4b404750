/* <math.h>. Floating values have no model, so these only say what each function writes. */

/*@ loose; @*/ double sqrt(double x);
/*@ loose; @*/ double cbrt(double x);
/*@ loose; @*/ double exp(double x);
/*@ loose; @*/ double exp2(double x);
/*@ loose; @*/ double log(double x);
/*@ loose; @*/ double log2(double x);
/*@ loose; @*/ double log10(double x);
/*@ loose; @*/ double sin(double x);
/*@ loose; @*/ double cos(double x);
/*@ loose; @*/ double tan(double x);
/*@ loose; @*/ double asin(double x);
/*@ loose; @*/ double acos(double x);
/*@ loose; @*/ double atan(double x);
/*@ loose; @*/ double sinh(double x);
/*@ loose; @*/ double cosh(double x);
/*@ loose; @*/ double tanh(double x);
/*@ loose; @*/ double fabs(double x);
/*@ loose; @*/ double floor(double x);
/*@ loose; @*/ double ceil(double x);
/*@ loose; @*/ double round(double x);
/*@ loose; @*/ double trunc(double x);
/*@ loose; @*/ double pow(double x, double y);
/*@ loose; @*/ double fmod(double x, double y);
/*@ loose; @*/ double atan2(double x, double y);
/*@ loose; @*/ double hypot(double x, double y);
/*@ loose; @*/ double fmin(double x, double y);
/*@ loose; @*/ double fmax(double x, double y);
/*@ loose; @*/ float sqrtf(float x);
/*@ loose; @*/ float fabsf(float x);
/*@ loose; @*/ float floorf(float x);
/*@ loose; @*/ float ceilf(float x);
/*@ loose; @*/ double ldexp(double x, int exponent);
/*@ assigns *whole; loose; @*/ double modf(double x, double *whole);

/* The exponent is unspecified for an infinity or a NaN. */
/*@ assigns *exponent; loose; @*/ double frexp(double x, int *exponent);
