/* Conventions of other verifiers. */

/* Executions in which the condition is false do not count. */
/*@ ensures condition != 0; @*/
void __VERIFIER_assume(int condition);
