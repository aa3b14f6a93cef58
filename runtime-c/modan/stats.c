/* The report of --stats: where compiled code was left, and how much ran slowly.
 */
#include <stdarg.h>
#include <stdio.h>

#include "private.h"

/* The report lists this many places, and adds up the rest. */
enum { MOST_PLACES = 200 };

static const char *stats_file;
static struct place {
  int64_t move;
  const char *reason;
  uint64_t count, most_calls;
} places[MOST_PLACES], *latest;
static int place_count;
static uint64_t exits_elsewhere;

void sm_count_exit(int64_t move, const char *reason) {
  int i = 0;
  while (i < place_count &&
         (places[i].move != move || strcmp(places[i].reason, reason)))
    i++;
  if (i == MOST_PLACES) {
    exits_elsewhere++;
    return;
  }
  if (i == place_count)
    places[place_count++] = (struct place){move, reason, 0, 0};
  /* The most frequent stay at the front. */
  for (places[i].count++; i > 0 && places[i].count > places[i - 1].count; i--) {
    struct place before = places[i - 1];
    places[i - 1] = places[i];
    places[i] = before;
  }
  latest = &places[i];
}

static void note_depth(uint64_t calls) {
  if (latest && calls > latest->most_calls)
    latest->most_calls = calls;
  latest = NULL;
}

static void log_text(const char *text) {
  host->write(host->context, SM_LOG, (const uint8_t *)text, strlen(text));
}

__attribute__((format(printf, 1, 2))) static void log_line(const char *format,
                                                           ...) {
  char line[200];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  log_text(stats_file);
  log_text(line);
}

static void report_stats(void) {
  typedef unsigned long long count;
  for (int i = 0; i < place_count; i++) {
    const sm_move *move = &program->moves[places[i].move];
    log_line(":%u:%u: stats: %s; exits: %llu; most calls unwound: %llu\n",
             move->line, move->column, places[i].reason, (count)places[i].count,
             (count)places[i].most_calls);
  }
  if (exits_elsewhere)
    log_line(": stats: other exits: %llu\n", (count)exits_elsewhere);
  if (stats.has_started_again)
    log_line(": stats: started again without compiled code\n");
  log_line(": stats: entries: %llu; at loops: %llu; without bystanders: %llu; "
           "into generic code: %llu\n",
           (count)stats.entries, (count)stats.at_loops,
           (count)stats.without_bystanders, (count)stats.into_generic);
  log_line(": stats: generic turns: %llu; slow moves: %llu\n",
           (count)stats.generic_turns, (count)stats.steps);
}

void sm_enable_stats(const char *file) {
  stats_file = file;
  after_run = report_stats;
}
