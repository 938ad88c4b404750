/*@ wraps @*/
unsigned hash(unsigned h, unsigned char c) { return h * 31 + c; } //= unsigned-wrap intended

unsigned one_statement(unsigned a)
{
    /*@ wraps @*/
    a *= 3;                                                //= unsigned-wrap intended
    return a + 1;                                          //= unsigned-wrap violated
}
