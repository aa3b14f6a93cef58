/* Loads GMP, and makes it allocate its working space through our allocator.

   GMP's own allocator aborts the process when the system refuses memory, while
   ours ends the run with an error. The error leaves GMP by a longjmp, but
   nothing leaks, since all our blocks are on a list. */
#include "private.h"

/* The move that GMP is working for, to which a lack of memory is blamed. */
static sm_site working_site;

static void *allocate_working_space(size_t size) {
  return allocate_free_of_charge(size, working_site);
}

static void *resize_working_space(void *block, size_t old_size, size_t size) {
  (void)old_size;
  return resize(block, size, 0, working_site);
}

static void free_working_space(void *block, size_t size) {
  (void)size;
  deallocate(block);
}

static void load_gmp(sm_site site) {
  static const sm_gmp_memory ours = {allocate_working_space,
                                     resize_working_space, free_working_space};
  if (!(gmp = sm_load_gmp()))
    sm_fail(site, "gmp-missing");
  const sm_gmp_memory *functions = &ours;
  /* GMP has one allocator for the whole process. A host with other users of GMP
     gives functions that pass each request to the right allocator. */
  if (host->share_gmp) {
    sm_gmp_memory before;
    gmp->get_memory_functions(&before.allocate, &before.resize, &before.free);
    functions = host->share_gmp(&ours, &before);
  }
  gmp->set_memory_functions(functions->allocate, functions->resize,
                            functions->free);
}

static void need_gmp(sm_site site) {
  if (SM_UNLIKELY(!gmp))
    load_gmp(site);
}

static void expect_working_space(sm_site site) {
  /* An operation that needs working space may be slow even outside any loop, so
     look at the time limit first. */
  sm_poll();
  working_site = site;
}
