/* Conventions of other verifiers. */

/*@ // HIP's name for a block that malloc has given.
    pred_prim memLoc<heap, size>; @*/

/* Executions in which the condition is false do not count. */
/*@ ensures condition != 0; quiet; @*/
void __VERIFIER_assume(int condition);
