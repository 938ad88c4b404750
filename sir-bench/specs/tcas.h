/* tcas has one arithmetic operation, `Up_Separation + NOZCROSS`. Its operand comes unchecked from the
   command line, so no `requires` may bound it. */

/*@ assigns \nothing;
    ensures res == (Climb_Inhibit != 0 ? Up_Separation + NOZCROSS : Up_Separation); @*/
int Inhibit_Biased_Climb();
