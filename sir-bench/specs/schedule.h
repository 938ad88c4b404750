/* The counter of a list cannot overflow, because the lists together hold no more jobs than were ever made.
   Nothing bounds `alloc_proc_num`, the number of jobs ever made, and no `requires` here does.

   The contracts count jobs and do not describe the lists. That each command keeps `counted` also needs the lists to be
   disjoint and each `mem_count` to be a length, so it stays an unproved obligation. Where such an obligation is
   violated, the witness is a heap that `counted` allows and the program never builds. */

/*@ logic integer members(List *queue) = queue == null ? 0 : queue->mem_count;
    logic integer queued() =
        members(block_queue) + members(prio_queue[1]) + members(prio_queue[2]) + members(prio_queue[3]);
    predicate counted(integer held) =
        members(block_queue) >= 0 && members(prio_queue[1]) >= 0
        && members(prio_queue[2]) >= 0 && members(prio_queue[3]) >= 0
        && queued() + held <= num_processes <= alloc_proc_num; @*/

/*@ requires members(a_list) < \inf(int); @*/
List *append_ele(List *a_list, Ele *a_ele);

/*@ requires members(d_list) >= 0; @*/
List *del_ele(List *d_list, Ele *d_ele);

/*@ requires counted(0); ensures counted(cur_proc != null ? 1 : 0); @*/
int schedule();

/*@ requires counted(0); ensures counted(0); @*/
void finish_process();

/*@ requires counted(0); ensures counted(0); loop 1 invariant counted(0); @*/
void finish_all_processes();

/*@ requires counted(0) && prio >= 1; ensures counted(0); @*/
void upgrade_process_prio(int prio, float ratio);

/*@ requires counted(0); ensures counted(0); @*/
void unblock_process(float ratio);

/*@ requires counted(0); ensures counted(0); @*/
void quantum_expire();

/*@ requires counted(0); ensures counted(0); @*/
void block_process();

/*@ requires num_processes <= alloc_proc_num;
    ensures num_processes == \old(num_processes) + 1 && alloc_proc_num == \old(alloc_proc_num) + 1; @*/
Ele *new_process(int prio);

/*@ requires counted(0) && 1 <= prio <= MAXPRIO; ensures counted(0); @*/
void add_process(int prio);

/*@ requires counted(0) && 1 <= prio <= MAXPRIO;
    ensures counted(0);
    loop 1 invariant num_processes <= alloc_proc_num && members(queue) <= i; @*/
void init_prio_queue(int prio, int num_proc);

/*@ loop 1 invariant 0 <= prio <= MAXPRIO && counted(0);
    loop 2 invariant counted(0); @*/
int main(int argc, char *argv[]);
