/* The engine protocol of docs/protocol.md, with every operation, for a package in C or C++.
 *
 * An adapter names its package's handle `Function`, includes this file, and defines the functions
 * under "What an adapter defines". A handle is a number or a pointer. If equal functions can have
 * different ones, define `SAME(f, g)` first.
 * Variable k is at level k at the start. This file has `main`, the request, the clock and the answer.
 */
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#ifndef SAME
#define SAME(f, g) ((f) == (g))
#endif

/* Operands come in the protocol's order, so a set is first for the quantifiers. */
typedef enum {
    CONSTANT_FALSE, CONSTANT_TRUE, NOT, ITE, EXISTS, FORALL, SUPPORT, COFACTOR, RESTRICT, CONSTRAIN,
    PICK, PICK_OVER,
    /* Gives a constant. */
    ENTAILS,
    /* These three have a connective. */
    APPLY, APPLY_EXISTS, APPLY_FORALL,
    /* The rest never reaches `compute`. */
    COPY, TO_NEXT, TO_CURRENT, COMPOSE, MAP, SUBSTITUTE, RENAME, ARE_EQUAL, COUNT_MODELS, FINGERPRINT,
    CHECK_POINT, FREE, INPUTS, ORDER, OUTPUTS, KINDS
} Kind;

/* In the order of BuDDy's operator codes. */
typedef enum { AND, XOR, OR, NAND, NOR, IMPLIES, XNOR, DIFF, LESS, IMPLIED_BY, CONNECTIVES } Connective;

typedef struct { Kind kind; Connective connective; } Operation;

/* A connective for a package with complement edges: AND or XOR, and what to negate. */
typedef struct { bool is_xor, not_f, not_g, not_result; } Form;
static const Form FORMS[CONNECTIVES] = {
    [AND] = {0, 0, 0, 0}, [XOR] = {1, 0, 0, 0}, [OR] = {0, 1, 1, 1}, [NAND] = {0, 0, 0, 1},
    [NOR] = {0, 1, 1, 0}, [IMPLIES] = {0, 0, 1, 1}, [XNOR] = {1, 0, 0, 1}, [DIFF] = {0, 0, 1, 0},
    [LESS] = {0, 1, 0, 0}, [IMPLIED_BY] = {0, 1, 0, 1}};

typedef struct {
    /* What replaces each variable. One that stays has itself. */
    Function *functions;
    /* The variable, if the map names only one, and otherwise -1. */
    int only;
    /* The adapter's own form of the map. It is null until `substitute` sets it. */
    void *prepared;
} Map;

/* A NEGATION's function is the negation of `low`. */
typedef enum { IS_FALSE, IS_TRUE, IS_NEGATION, IS_NODE } Shape;
typedef struct {
    Shape shape;
    int variable;
    Function low, high;
} Node;

/* What an adapter defines */

/* Reads its settings, starts the package, and calls `replay`. It is timed from here. */
static void start(void);
/* Prints an `engine` line, and any other optional line of the answer. */
static void describe(void);
static Function variable(int number);
/* Every result is held once, right after the call that gave it. */
static void hold(Function f);
static void release(Function f);
/* `by_definition` does ENTAILS, PICK_OVER, APPLY_EXISTS and APPLY_FORALL for a package without. */
static Function compute(Operation operation, const Function *x);
/* With `renames`, the map has variables only. */
static Function substitute(Function f, Map *map, bool renames);
static void forget(void *prepared);
/* The share of all assignments that satisfy f. */
static double share(Function f);
static Node look(Function f);

/* What an adapter may use, besides the functions that follow */

static int variable_count;
/* Whether variable 2k is a state variable and 2k + 1 its next state. */
static bool is_paired;
static Function *variables;
/* If the adapter sets it, it is called at each check point. */
static void (*at_check_point)(void);
/* If the adapter sets it by the end of `describe`, profiles show it. */
static double collection_seconds = -1;

/* `outcome` is "unsupported", "memout" or "crash". */
static inline __attribute__((noreturn)) void fail(const char *outcome, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    printf("fail %s ", outcome);
    vprintf(format, arguments);
    puts("");
    exit(0);
}

static inline void *checked(void *memory) {
    if (!memory) fail("memout", "the engine ran out of memory");
    return memory;
}

#define ZEROED(count, Type) ((Type *)checked(calloc((count) + 1, sizeof(Type))))

enum { MOST_SETTINGS = 64 };
static struct { char *axis, *value; bool is_taken; } settings[MOST_SETTINGS];
static int setting_count;

/* A setting that neither of the next two functions takes makes the run `unsupported`. */
static inline bool is_set(const char *axis, const char *value) {
    for (int i = 0; i < setting_count; i++)
        if (!strcmp(settings[i].axis, axis) && !strcmp(settings[i].value, value))
            return settings[i].is_taken = true;
    return false;
}

static inline long setting(const char *axis, long otherwise, long least, long most) {
    for (int i = 0; i < setting_count; i++) {
        char *rest;
        long number = strtol(settings[i].value, &rest, 10);
        if (strcmp(settings[i].axis, axis) || *rest || number < least || number > most) continue;
        settings[i].is_taken = true;
        return number;
    }
    return otherwise;
}

static inline Function held(Function f) {
    hold(f);
    return f;
}

static inline Function computed(Kind kind, Connective connective, Function f, Function g) {
    Function operands[] = {f, g, g};
    return held(compute((Operation){kind, connective}, operands));
}

/* How often each operation was done by its definition. */
static long defined[KINDS][CONNECTIVES];
/* A definition's result, which must outlive the call. */
static Function last_defined;

static inline Function by_definition(Operation operation, const Function *x) {
    Function steps[3], result;
    int count = 1;
    defined[operation.kind][operation.connective]++;
    if (operation.kind == ENTAILS) {
        steps[0] = computed(APPLY, AND, x[0], x[1]);
        result = computed(SAME(steps[0], x[0]) ? CONSTANT_TRUE : CONSTANT_FALSE, AND, x[0], x[0]);
    } else if (operation.kind == PICK_OVER) {
        steps[0] = computed(PICK, AND, x[0], x[0]);
        steps[1] = computed(SUPPORT, AND, steps[0], steps[0]);
        steps[2] = computed(EXISTS, AND, steps[1], x[1]);
        result = computed(APPLY, AND, steps[0], steps[2]);
        count = 3;
    } else if (operation.kind == APPLY_EXISTS || operation.kind == APPLY_FORALL) {
        steps[0] = computed(APPLY, operation.connective, x[1], x[2]);
        result = computed(operation.kind == APPLY_EXISTS ? EXISTS : FORALL, AND, x[0], steps[0]);
    } else {
        fail("unsupported", "this engine lacks an operation");
    }
    while (count) release(steps[--count]);
    release(last_defined);
    return last_defined = result;
}

/* The request */

static const char *const KIND_NAMES[KINDS] = {
    "false", "true", "not", "ite", "exists", "forall", "support", "cofactor", "restrict", "constrain",
    "pick", "pick_over", "entails", "", "exists_", "forall_", "copy", "to_next", "to_current",
    "compose", "map", "substitute", "rename", "are_equal", "count_models", "fingerprint",
    "check_point", "free", "inputs", "order", "outputs"};
static const char *const CONNECTIVE_NAMES[CONNECTIVES] = {
    "and", "xor", "or", "nand", "nor", "implies", "xnor", "diff", "less", "implied_by"};

/* The request is one row of these. */
typedef struct { uint16_t kind, connective; int count, numbers[]; } Line;
static int *request;
static size_t request_length, slot_count;
static const int *order;

static const Line *after(const Line *line) { return (const Line *)(line->numbers + line->count); }

static bool has_connective(int kind) { return kind >= APPLY && kind <= APPLY_FORALL; }

static Operation operation_named(const char *name) {
    if (!strcmp(name, "rel_prod")) return (Operation){APPLY_EXISTS, AND};
    for (int number = 0; number < KINDS; number++) {
        Kind kind = (Kind)number;
        size_t length = strlen(KIND_NAMES[kind]);
        if (strncmp(name, KIND_NAMES[kind], length)) continue;
        if (!has_connective(kind) && !name[length]) return (Operation){kind, AND};
        for (int c = 0; has_connective(kind) && c < CONNECTIVES; c++)
            if (!strcmp(name + length, CONNECTIVE_NAMES[c])) return (Operation){kind, (Connective)c};
    }
    fail("unsupported", "this engine has no %s", name);
}

static void read_setting(void) {
    char *axis = strtok(NULL, " \n");
    char *value = strtok(NULL, "\n");
    if (!value || setting_count == MOST_SETTINGS) fail("crash", "the settings are malformed");
    settings[setting_count].axis = (char *)checked(strdup(axis));
    settings[setting_count++].value = (char *)checked(strdup(value));
}

static void read_request(void) {
    char *text = NULL;
    size_t text_room = 0, room = 0;
    if (getline(&text, &text_room, stdin) < 0 || strcmp(text, "bddlab-engine 1\n"))
        fail("unsupported", "this engine speaks `bddlab-engine 1` only");
    for (ssize_t length; (length = getline(&text, &text_room, stdin)) > 1;) {
        const char *name = strtok(text, " \n");
        if (!strcmp(name, "set")) {
            read_setting();
            continue;
        }
        if (request_length + length + 2 > room) {
            room = 2 * room + length + 2;
            request = (int *)checked(realloc(request, room * sizeof *request));
        }
        Operation operation = operation_named(name);
        Line *line = (Line *)(request + request_length);
        line->kind = operation.kind;
        line->connective = operation.connective;
        line->count = 0;
        for (char *word; (word = strtok(NULL, " \n"));) line->numbers[line->count++] = atoi(word);
        request_length = (const int *)after(line) - request;
        slot_count += line->kind < FREE;
        if (line->kind == OUTPUTS) {
            free(text);
            return;
        }
    }
    fail("crash", "the request ends before `outputs`");
}

/* Walks over nodes, for the outputs and for fingerprints */

typedef struct { Function f; uint64_t value; bool is_used; } Entry;
typedef struct {
    /* Gives a node its value, from those of its children. False has 0, and negation flips bit 0. */
    uint64_t (*value_of)(int input, uint64_t low, uint64_t high);
    Entry *entries;
    size_t count, room;
} Walk;

static const uint64_t GOLDEN_RATIO = 0x9e3779b97f4a7c15;

static Entry *entry_of(const Walk *walk, Function f) {
    size_t place = ((uint64_t)(uintptr_t)f * GOLDEN_RATIO >> 32) % walk->room;
    while (walk->entries[place].is_used && walk->entries[place].f != f) place = (place + 1) % walk->room;
    return &walk->entries[place];
}

static void make_room(Walk *walk) {
    if (2 * walk->count < walk->room) return;
    Walk old = *walk;
    walk->room = 2 * old.room + 63;
    walk->entries = ZEROED(walk->room, Entry);
    for (size_t i = 0; i < old.room; i++)
        if (old.entries[i].is_used) *entry_of(walk, old.entries[i].f) = old.entries[i];
    free(old.entries);
}

static uint64_t visit(Walk *walk, Function f) {
    Node node = look(f);
    if (node.shape == IS_NEGATION) return visit(walk, node.low) ^ 1;
    if (node.shape != IS_NODE) return node.shape == IS_TRUE;
    make_room(walk);
    if (entry_of(walk, f)->is_used) return entry_of(walk, f)->value;
    uint64_t low = visit(walk, node.low);
    uint64_t high = visit(walk, node.high);
    uint64_t value = walk->value_of(order[node.variable], low, high);
    make_room(walk);
    *entry_of(walk, f) = (Entry){f, value, true};
    walk->count++;
    return value;
}

static uint64_t printed_edge(int input, uint64_t low, uint64_t high) {
    static uint64_t printed;
    printf("node %d %" PRIu64 " %" PRIu64 "\n", input, low, high);
    return 2 * ++printed;
}

/* The fingerprint's polynomial, as docs/method.md defines it. */
static uint64_t polynomial(int input, uint64_t low, uint64_t high) {
    uint64_t point = (input + 1) * GOLDEN_RATIO;
    point = (point ^ point >> 30) * 0xbf58476d1ce4e5b9;
    point = (point ^ point >> 27) * 0x94d049bb133111eb;
    point ^= point >> 31;
    uint64_t product = 0;
    for (int bit = 63; bit >= 0; bit--)
        product = product << 1 ^ (product >> 63) * 0x1b ^ point * ((low ^ high) >> bit & 1);
    return low ^ product;
}

/* The clocks */

static double seconds, cpu_seconds, startup_seconds;
static long peak_kibibytes;

static double now(clockid_t clock) {
    struct timespec time;
    clock_gettime(clock, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

/* The peak so far is forgotten, as it came from reading or from a check. */
static void start_clocks(void) {
    FILE *peak = fopen("/proc/self/clear_refs", "w");
    if (peak) {
        fputs("5", peak);
        fclose(peak);
    }
    cpu_seconds -= now(CLOCK_PROCESS_CPUTIME_ID);
    seconds -= now(CLOCK_MONOTONIC);
}

static void stop_clocks(void) {
    seconds += now(CLOCK_MONOTONIC);
    cpu_seconds += now(CLOCK_PROCESS_CPUTIME_ID);
    FILE *status = fopen("/proc/self/status", "r");
    if (!status) return;
    char text[256];
    for (long peak; fgets(text, sizeof text, status);)
        if (sscanf(text, "VmHWM: %ld", &peak) == 1 && peak > peak_kibibytes) peak_kibibytes = peak;
    fclose(status);
}

/* The replay */

typedef enum { IS_EMPTY, IS_FUNCTION, IS_MAP, IS_TRUTH, IS_SHARE, IS_FINGERPRINT } Content;
typedef struct {
    Content content;
    union { Function f; Map *map; bool truth; double share; uint64_t fingerprint; };
} Slot;
static Slot *slots;
/* Each input's variable. */
static int *levels;

static Map *identity_map(void) {
    Map *map = ZEROED(0, Map);
    map->functions = ZEROED(variable_count, Function);
    memcpy(map->functions, variables, variable_count * sizeof(Function));
    map->only = -1;
    return map;
}

static Map *map_of_pairs(const int *numbers, int count) {
    Map *map = identity_map();
    for (int i = 0; i < count; i += 2) {
        int level = levels[numbers[i]];
        Function g = slots[numbers[i + 1]].f;
        if (g != variables[level]) map->functions[level] = held(g);
        if (count == 2) map->only = level;
    }
    return map;
}

static void free_map(Map *map) {
    if (map->prepared) forget(map->prepared);
    for (int level = 0; level < variable_count; level++)
        if (map->functions[level] != variables[level]) release(map->functions[level]);
    free(map->functions);
    free(map);
}

static Map *renaming(Kind kind) {
    static Map *maps[2];
    int first = kind == TO_CURRENT;
    if (!maps[first]) {
        maps[first] = identity_map();
        for (int input = first; input < variable_count / 2 * 2; input += 2)
            maps[first]->functions[levels[input]] = variables[levels[input ^ 1]];
    }
    return maps[first];
}

static Slot keep(Function f) { return (Slot){IS_FUNCTION, {.f = held(f)}}; }

static Slot compose(Function f, const int *pairs, int count) {
    Map *map = map_of_pairs(pairs, count);
    Slot result = keep(substitute(f, map, false));
    free_map(map);
    return result;
}

static Slot fingerprint(Function f) {
    stop_clocks();
    Walk walk = {polynomial, NULL, 0, 0};
    uint64_t value = visit(&walk, f);
    free(walk.entries);
    start_clocks();
    return (Slot){IS_FINGERPRINT, {.fingerprint = GOLDEN_RATIO ^ value}};
}

/* `n` are the line's numbers after its own slot. */
static Slot step(Operation operation, const int *n, int count) {
    switch (operation.kind) {
    case COPY: return keep(slots[n[0]].f);
    case TO_NEXT:
    case TO_CURRENT: return keep(substitute(slots[n[0]].f, renaming(operation.kind), true));
    case COMPOSE: return compose(slots[n[0]].f, n + 1, count - 1);
    case MAP: return (Slot){IS_MAP, {.map = map_of_pairs(n, count)}};
    case SUBSTITUTE: return keep(substitute(slots[n[0]].f, slots[n[1]].map, false));
    case RENAME: return keep(substitute(slots[n[0]].f, slots[n[1]].map, true));
    case ARE_EQUAL: return (Slot){IS_TRUTH, {.truth = SAME(slots[n[0]].f, slots[n[1]].f)}};
    case COUNT_MODELS: return (Slot){IS_SHARE, {.share = share(slots[n[0]].f)}};
    case FINGERPRINT: return fingerprint(slots[n[0]].f);
    case CHECK_POINT:
        if (at_check_point) at_check_point();
        return (Slot){IS_EMPTY, {0}};
    default: break;
    }
    Function x[3] = {0};
    for (int i = 0; i < count; i++) x[i] = slots[n[i]].f;
    Function result = compute(operation, x);
    if (operation.kind != ENTAILS) return keep(result);
    return (Slot){IS_TRUTH, {.truth = look(result).shape == IS_TRUE}};
}

static void free_slot(Slot *slot) {
    if (slot->content == IS_FUNCTION) release(slot->f);
    if (slot->content == IS_MAP) free_map(slot->map);
}

/* In a profiled run, the time of each slot's operation and of the releases after it. */
static double *laps;

static void end_lap(size_t slot) {
    static double last;
    double time = now(CLOCK_MONOTONIC);
    laps[slot] += time - last;
    last = time;
}

static void answer(const Line *outputs) {
    printf("seconds %.9f\n", seconds);
    fflush(stdout);
    printf("cpu_seconds %.9f\n", cpu_seconds);
    if (peak_kibibytes) printf("peak_bytes %ld\n", 1024 * peak_kibibytes);
    if (getenv("BDDLAB_STARTUP")) printf("startup_seconds %.9f\n", startup_seconds);
    describe();
    if (laps && collection_seconds >= 0) printf("collection_seconds %.9f\n", collection_seconds);
    for (size_t slot = variable_count; laps && slot < slot_count; slot++) printf("time %.9f\n", laps[slot]);
    for (int kind = 0; kind < KINDS; kind++)
        for (int c = 0; c < CONNECTIVES; c++) {
            const char *ending = has_connective(kind) ? CONNECTIVE_NAMES[c] : "";
            long count = defined[kind][c];
            if (count) printf("counter defined_%s%s %ld\n", KIND_NAMES[kind], ending, count);
        }
    for (const Slot *slot = slots; slot < slots + slot_count; slot++) {
        if (slot->content == IS_TRUTH) printf("equal %d\n", slot->truth);
        if (slot->content == IS_SHARE) printf("share %.17g\n", slot->share);
        if (slot->content == IS_FINGERPRINT) printf("fingerprint %016" PRIx64 "\n", slot->fingerprint);
    }
    Walk walk = {printed_edge, NULL, 0, 0};
    for (int i = 0; i < outputs->count; i++)
        printf("output %" PRIu64 "\n", visit(&walk, slots[outputs->numbers[i]].f));
    puts("end");
}

/* Does the request's operations, answers, and ends the process. */
static __attribute__((noreturn)) void replay(void) {
    startup_seconds = seconds + now(CLOCK_MONOTONIC);
    for (int i = 0; i < setting_count; i++)
        if (!settings[i].is_taken)
            fail("unsupported", "this engine has no %s=%s", settings[i].axis, settings[i].value);
    for (int level = 0; level < variable_count; level++) {
        variables[level] = held(variable(level));
        slots[order[level]] = keep(variables[level]);
    }
    last_defined = computed(CONSTANT_TRUE, AND, 0, 0);
    const Line *line = after(after((const Line *)request));
    /* The lap so far is no operation's, and goes to a spare slot. */
    size_t latest = slot_count;
    if (laps) end_lap(latest);
    for (; line->kind != OUTPUTS; line = after(line)) {
        const int *n = line->numbers;
        Operation operation = {(Kind)line->kind, (Connective)line->connective};
        if (line->kind == FREE)
            for (int i = 0; i < line->count; i++) free_slot(&slots[n[i]]);
        else {
            latest = n[0];
            slots[latest] = step(operation, n + 1, line->count - 1);
        }
        if (laps) end_lap(latest);
    }
    stop_clocks();
    answer(line);
    exit(0);
}

int main(void) {
    puts("bddlab-engine 1");
    read_request();
    const Line *inputs = (const Line *)request;
    variable_count = inputs->numbers[0];
    is_paired = inputs->numbers[1];
    order = after(inputs)->numbers;
    slot_count += variable_count;
    slots = ZEROED(slot_count, Slot);
    if (getenv("BDDLAB_PROFILE")) laps = ZEROED(slot_count, double);
    variables = ZEROED(variable_count, Function);
    levels = ZEROED(variable_count, int);
    for (int level = 0; level < variable_count; level++) levels[order[level]] = level;
    start_clocks();
    start();
    fail("crash", "`start` did not call `replay`");
}
