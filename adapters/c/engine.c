/* BuDDy as a bddlab engine, for gates, ite and quantifiers. See docs/protocol.md. */
#define _POSIX_C_SOURCE 200809L
#include <bdd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* The gates come first, in the order of BuDDy's operator codes. */
enum kind { AND, XOR, OR, NAND, NOR, IMPLIES, XNOR, ZERO, ONE, COPY, NOT, ITE, EXISTS, FORALL,
            REL_PROD, ARE_EQUAL, CHECK_POINT, FREE, INPUTS, ORDER, OUTPUTS, KINDS };
static const char *const NAMES[KINDS] = {
    "and", "xor", "or", "nand", "nor", "", "xnor", "false", "true", "copy", "not", "ite", "exists",
    "forall", "rel_prod", "are_equal", "check_point", "free", "inputs", "order", "outputs"};

struct line { enum kind kind; int count; int *numbers; };

static void *checked(void *memory) {
    if (!memory) {
        puts("fail memout the adapter ran out of memory");
        exit(0);
    }
    return memory;
}

static struct line parse(char *text) {
    struct line line = {0, 0, checked(malloc((strlen(text) / 2 + 1) * sizeof(int)))};
    const char *name = strtok(text, " \n");
    while (line.kind < KINDS && strcmp(name, NAMES[line.kind])) line.kind++;
    if (line.kind == KINDS) {
        printf("fail unsupported this engine has no %s\n", strcmp(name, "set") ? name : "settings");
        exit(0);
    }
    for (char *word; (word = strtok(NULL, " \n"));) line.numbers[line.count++] = atoi(word);
    return line;
}

static BDD compute(struct line line, const BDD *slots) {
    BDD x[3] = {0};
    for (int i = 1; i < line.count; i++) x[i - 1] = slots[line.numbers[i]];
    switch (line.kind) {
    case ZERO: return bddfalse;
    case ONE: return bddtrue;
    case COPY: return x[0];
    case NOT: return bdd_not(x[0]);
    case ITE: return bdd_ite(x[0], x[1], x[2]);
    case EXISTS: return bdd_exist(x[1], x[0]);
    case FORALL: return bdd_forall(x[1], x[0]);
    case REL_PROD: return bdd_appex(x[1], x[2], bddop_and, x[0]);
    default: return bdd_apply(x[0], x[1], line.kind);
    }
}

/* Prints the nodes below f that have no edge yet, and returns f's edge. */
static int edge(BDD f, int *edges, int *printed, const int *order) {
    if (f > bddtrue && !edges[f]) {
        int low = edge(bdd_low(f), edges, printed, order);
        int high = edge(bdd_high(f), edges, printed, order);
        printf("node %d %d %d\n", order[bdd_var(f)], low, high);
        edges[f] = 2 * ++*printed;
    }
    return f > bddtrue ? edges[f] : f;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

int main(void) {
    struct line *lines = NULL;
    char *text = NULL;
    size_t count = 0, room = 0, length = 0;
    puts("bddlab-engine 1");
    if (getline(&text, &length, stdin) < 0 || strcmp(text, "bddlab-engine 1\n")) return 1;
    while (getline(&text, &length, stdin) > 0) {
        if (count == room) lines = checked(realloc(lines, (room = 2 * room + 64) * sizeof *lines));
        lines[count++] = parse(text);
    }
    const int inputs = lines[0].numbers[0], *order = lines[1].numbers;
    BDD *slots = checked(calloc(inputs + count, sizeof *slots));
    int *equal = checked(calloc(count, sizeof *equal)), comparisons = 0, printed = 0;

    double start = now();
    bdd_init(1000000, 250000);
    bdd_setcacheratio(4);
    bdd_setmaxincrease(1 << 28);
    bdd_gbc_hook(NULL);
    bdd_setvarnum(inputs ? inputs : 1);
    for (int level = 0; level < inputs; level++) slots[order[level]] = bdd_ithvar(level);
    for (struct line *line = lines + 2; line->kind != OUTPUTS; line++) {
        const int *n = line->numbers;
        if (line->kind == FREE)
            for (int i = 0; i < line->count; i++) bdd_delref(slots[n[i]]);
        else if (line->kind == ARE_EQUAL)
            equal[comparisons++] = slots[n[1]] == slots[n[2]];
        else if (line->kind != CHECK_POINT)
            slots[n[0]] = bdd_addref(compute(*line, slots));
    }
    printf("seconds %.9f\nengine %s\n", now() - start, bdd_versionstr());
    fflush(stdout);

    long peak;
    for (FILE *status = fopen("/proc/self/status", "r"); status && getline(&text, &length, status) > 0;)
        if (sscanf(text, "VmHWM: %ld", &peak) == 1) printf("peak_bytes %ld\n", 1024 * peak);
    bddStat statistics;
    bdd_stats(&statistics);
    printf("counter nodes_made %ld\n", statistics.produced);
    for (int i = 0; i < comparisons; i++) printf("equal %d\n", equal[i]);
    int *edges = checked(calloc(bdd_getallocnum(), sizeof *edges));
    for (int i = 0; i < lines[count - 1].count; i++)
        printf("output %d\n", edge(slots[lines[count - 1].numbers[i]], edges, &printed, order));
    puts("end");
    return 0;
}
