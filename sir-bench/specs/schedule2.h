/* The length of a queue cannot overflow, because the queues together hold no more jobs than were ever made.
   Nothing bounds `next_pid`, the number of jobs ever made, and no `requires` here does.

   The contracts count jobs and do not describe the lists. So two facts stay unproved obligations: a `length` is the
   length of its list, and a pointer to a link or to a local variable is never `&current_job`. Nor can overproof
   show that `get_command` leaves the queues alone. */

/*@ logic integer queued() =
        prio_queue[0].length + prio_queue[1].length + prio_queue[2].length + prio_queue[3].length;
    logic integer jobs() = queued() + (current_job != null ? 1 : 0);
    predicate counted() = prio_queue[0].length >= 0 && prio_queue[1].length >= 0
        && prio_queue[2].length >= 0 && prio_queue[3].length >= 0; @*/

/*@ requires counted() && queued() < \inf(int);
    ensures counted() && current_job == \old(current_job);
    ensures queued() == \old(queued()) + (res == OK ? 1 : 0) && res >= BADPRIO;
    loop 1 invariant next != &current_job; @*/
int put_end(int prio, struct process *process);

/*@ requires counted();
    ensures counted();
    ensures queued() == \old(queued()) - (res > 0 ? 1 : 0);
    ensures job != &current_job ==> current_job == \old(current_job);
    ensures res <= 0 ==> *job == null || *job == \old(*job);
    loop 1 invariant next != &current_job; @*/
int get_process(int prio, float ratio, struct process **job);

/*@ requires counted();
    ensures counted() && jobs() <= \old(jobs()) && res == current_job;
    loop 1 invariant counted() && current_job == null && queued() == \old(queued()); @*/
struct process *get_current();

/*@ requires counted() && jobs() <= next_pid;
    ensures counted() && jobs() <= \old(jobs()) && res == OK; @*/
int reschedule(int prio);

/*@ requires counted() && jobs() < next_pid;
    ensures counted() && jobs() <= \old(jobs()) + (res == OK ? 1 : 0) && res >= BADPRIO; @*/
int enqueue(int prio, struct process *new_process);

/*@ requires counted() && jobs() <= next_pid; ensures counted() && jobs() <= next_pid && res >= BADPRIO; @*/
int new_job(int prio);

/*@ requires counted() && jobs() <= next_pid; ensures counted() && jobs() <= next_pid; @*/
int finish();

/*@ requires counted() && jobs() <= next_pid; ensures counted() && jobs() <= next_pid;
    loop 1 invariant counted() && jobs() <= next_pid; @*/
int flush();

/*@ requires counted() && jobs() <= next_pid; ensures counted() && jobs() <= next_pid; @*/
int schedule(int command, int prio, float ratio);

/*@ ensures res == TRUE || res == FALSE; @*/
int get_command(int *command, int *prio, float *ratio);

/*@ requires status > -\inf; ensures \false; @*/
int exit_here(int status);
/*@ loop 1 invariant 0 <= prio <= MAXPRIO && counted() && jobs() <= next_pid;
    loop 2 invariant 1 <= prio <= MAXPRIO && counted() && jobs() <= next_pid;
    loop 3 invariant counted() && jobs() <= next_pid; @*/
int main(int argc, char *argv[]);
