"""Games of any size for the benchmarks."""

RANDOM_WALK = """
dtmc
const int N;
module walk
  x : [0..N] init 1;
  [] x>0 & x<N -> 0.5 : (x'=x-1) + 0.5 : (x'=x+1);
endmodule
"""


def warehouse_map(size, roaming=False):
    """For specs/warehouse.game. The person keeps to one aisle, unless `roaming`."""
    last, aisle = size - 1, size // 2 - 1 - (size // 2 - 2) % 4
    places = {(1, 1): "C", (last - 1, 1): "D", (last - 1, last - 1): "P"}

    def square(x, y):
        shelf = y % 4 == 3 and y < size - 3 and 3 <= x < size - 3 and (x - 3) % 8 < 6
        if shelf or {x, y} & {0, last}:
            return "#"
        walkway = 4 <= x < size - 4 and (4 <= y < size - 4 if roaming else y == aisle)
        return places.get((x, y), "h" if walkway else ".")

    return ["".join(square(x, y) for x in range(size)) for y in range(size)]


def philosophers(count):
    """Lehmann and Rabin's dining philosophers, in the form that needs no fair scheduler.

    Each thinks (0), tosses a coin (1), takes one fork (2, 3), tries the other (4, 5), gives up
    (6, 7) or eats (8, 9), and puts down the last fork (10, 11).
    """

    def among(seat, *states):
        return "(" + " | ".join(f"p{seat % count}={state}" for state in states) + ")"

    def module(seat):
        left = "!" + among(seat + 1, 5, 7, 8, 9, 11)
        right = "!" + among(seat - 1, 4, 6, 8, 9, 10)
        always = [(0, 1), (6, 1), (7, 1), (8, 9), (9, 10), (9, 11), (10, 0), (11, 0)]
        steps = [(2, left, 4), (3, right, 5), (4, right, 8), (5, left, 8)]
        steps += [(4, right[1:], 6), (5, left[1:], 7), *((a, "true", b) for a, b in always)]
        own = f"p{seat}"
        lines = [f"[] {own}={at} & {guard} -> ({own}'={to});" for at, guard, to in steps]
        lines.append(f"[] {own}=1 -> 0.5 : ({own}'=2) + 0.5 : ({own}'=3);")
        return "\n".join([f"module seat{seat}", f"{own} : [0..11];", *lines, "endmodule"])

    eating = " | ".join(among(seat, 8, 9) for seat in range(count))
    return "\n".join(["mdp", *map(module, range(count)), f'label "eat" = {eating};'])


def flags(count):
    """The controller raises one flag at a time, and the adversary lowers one."""
    return f"""
var b[{count}], mine: bool;
even when mine then !mine' {{ for i in 0..{count - 1} {{ up: b[i]'; }} }}
odd when !mine then mine' {{ for i in 0..{count - 1} {{ down: !b[i]'; }} }}
"""
