/* The report of --stats, which tells why a run was slow: where compiled code
   was left, where long numbers took the time, and how much ran in generic code
   or in the stepper. src/lang/modan/codegen/stats.rs has the explanations. */
#include <stdarg.h>
#include <stdio.h>

#include "private.h"

/* The report lists this many places, and adds up the rest. */
enum { MOST_PLACES = 200 };

/* The report leaves out a place that has a smaller share of the work on long
   numbers. */
enum { LEAST_PERCENT = 5 };

static const char *compilers_notes;

/* The events that have happened at one move for one reason. */
typedef struct {
  sm_site site;
  const char *reason, *explanation;
  uint64_t count;
  /* For an exit, the most native calls that it has unwound. For work on long
     numbers, the most limbs. */
  uint64_t most;
  /* Roughly how many operations on one limb the work has taken. */
  double work;
} place;

typedef struct {
  place places[MOST_PLACES];
  int count;
  uint64_t elsewhere; /* the events for which there was no place left */
} tally;

static tally exits, long_work;
/* The place of the exit that is under way, for note_depth. */
static place *latest;

/* Counts an event, and returns its place unless there is no room for one. */
static place *count_at(tally *events, sm_site site, const char *reason) {
  place *places = events->places;
  int i = 0;
  while (i < events->count &&
         (places[i].site != site || strcmp(places[i].reason, reason)))
    i++;
  if (i == MOST_PLACES) {
    events->elsewhere++;
    return NULL;
  }
  if (i == events->count)
    places[events->count++] = (place){.site = site, .reason = reason};
  /* The most frequent stay at the front. */
  for (places[i].count++; i > 0 && places[i].count > places[i - 1].count; i--) {
    place before = places[i - 1];
    places[i - 1] = places[i];
    places[i] = before;
  }
  return &places[i];
}

void sm_count_exit(sm_site site, const char *reason, const char *explanation) {
  if ((latest = count_at(&exits, site, reason)))
    latest->explanation = explanation;
}

__attribute__((noinline)) static void
count_work(sm_site site, const char *reason, int64_t limbs, int64_t passes) {
  /* A call takes about as long as working on 30 limbs does. The passes are
     capped because GMP multiplies long numbers in far fewer than one for each
     limb. */
  const int64_t overhead = 30, most_passes = 256;
  place *here = count_at(&long_work, site, reason);
  if (!here)
    return;
  passes = passes < most_passes ? passes : most_passes;
  here->work += (double)(overhead + limbs * passes);
  if ((uint64_t)limbs > here->most)
    here->most = (uint64_t)limbs;
}

static void note_depth(uint64_t calls) {
  if (latest && calls > latest->most)
    latest->most = calls;
  latest = NULL;
}

static void log_text(const char *text) {
  host->write(host->context, SM_LOG, (const uint8_t *)text, strlen(text));
}

__attribute__((format(printf, 1, 2))) static void log_format(const char *format,
                                                             ...) {
  char text[300];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  log_text(text);
}

/* Starts a line with the file's name. */
#define log_line(...) (log_text(stats_file), log_format(__VA_ARGS__))

typedef unsigned long long count;

static void log_place(const place *here) {
  log_line(":%u:%u: stats: %s; ", (unsigned)(here->site >> 32),
           (unsigned)here->site, here->reason);
}

static void report_exits(void) {
  for (const place *here = exits.places; here < exits.places + exits.count;
       here++) {
    log_place(here);
    log_format("exits: %llu; most calls unwound: %llu\n    %s\n",
               (count)here->count, (count)here->most, here->explanation);
  }
  if (exits.elsewhere)
    log_line(": stats: other exits: %llu\n", (count)exits.elsewhere);
}

static void report_long_work(void) {
  const place *end = long_work.places + long_work.count;
  double total = 0;
  for (const place *here = long_work.places; here < end; here++)
    total += here->work;
  for (const place *here = long_work.places; here < end; here++) {
    int percent = (int)(100 * here->work / total + 0.5);
    if (percent < LEAST_PERCENT)
      continue;
    log_place(here);
    log_format(
        "times: %llu; most bits: %llu; of the work on long numbers: %d%%\n",
        (count)here->count, (count)here->most * 64, percent);
  }
}

static void report_stats(void) {
  log_text(compilers_notes);
  report_exits();
  report_long_work();
  if (stats.has_started_again)
    log_line(": stats: started again without compiled code\n");
  log_line(": stats: entries: %llu; at loops: %llu; without bystanders: %llu; "
           "into generic code: %llu\n",
           (count)stats.entries, (count)stats.at_loops,
           (count)stats.without_bystanders, (count)stats.into_generic);
  log_line(": stats: generic turns: %llu; slow moves: %llu\n",
           (count)stats.generic_turns, (count)stats.steps);
}

void sm_enable_stats(const char *file, const char *notes) {
  compilers_notes = notes;
  stats_file = file;
  after_run = report_stats;
}
