// marked lines only
// flags: inline_definition_other.c
// C17 6.7.4: a call may use the inline definition or the external one. Without -O it is the external one.
inline int limit(void) { return 1; }
int main(void) { return limit() + 1; } //= signed-overflow flagged
