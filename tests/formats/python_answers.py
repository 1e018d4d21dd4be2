"""Write python_answers.tsv: python3 python_answers.py > python_answers.tsv. In a body, $ stands for a line end."""

import itertools
import math
import warnings

NUMBERS = ["-7", "2", "0", "-0.5", "7.5", "True"]
PAIRS = [
    f"({a}) {op} ({b})" for op in ["/", "//", "%", "**", "-", "<="] for a, b in itertools.product(NUMBERS, NUMBERS)
]
CORNERS = """
round(2.5); round(3.5); round(-0.5); round(2.675, 2); round(0.125, 2); round(25, -1); round(35, -1); round(7, 1)
round(1234.5, -2); round(float('inf')); round(True); 0.1 + 0.2 == 0.3; 0.1 * 3; 0.6 * 1 + 0.6 * 4 + 0.3 * 0 == 3
1 < 2 < 3; 3 > 2 > 2; 1 == 1.0 == True; 1 < 0 < 1 / 0; 2 ** -1; -2 ** 2; 2 ** 3 ** 2; - - 3; +True; not 0; not 1 == 2
0 or 5; 3 and 0.0; '' or 'b'; 0 and 1 / 0; 1 if 0 else 2 if 0 else 3; 1 if [] else 2; True + True; True & False; 6 & 3
6 | 3; 6 ^ 3; 1.5 & 1; abs(-True); abs(-2.5); min(3, 1.0, 1); max([1, 2.0, 2]); min('b', 'a'); max((1, 2), (1, 3))[1]
min([]); min(1); sum([0.1, 0.2, 0.3]); sum((1, 2), 10); sum([]); len('héé'); len([1, [2, 3]]); len({1, 1.0, 2})
len(5); int(-2.7); int('12'); int(' -3 '); int('1.5'); int(float('nan')); float('inf'); float('-Infinity')
float('1e3'); float(3); -float('inf') < -1e308; float('nan') == float('nan'); 1e400; 1e-400; 1_000; 1e3; .5; 5.; 007
2 in [1, 2.0]; 3 not in (1, 2); 'a' in 'cab'; 1 in 'a'; 'a' == 'a'; 'a' < 'B'; 'a' == 1; 'a' < 1; 'a' + 'b'; 'ab' * 2
'a' * -1; 'a' + 1; [1, 2] == [1, 2]; [1, 2] == (1, 2); (1,) < (1, 0); ([1] + [2])[-1]; [1, 2][2]; [5, 6][True]
'héllo'[1]; {'a': 1, 'b': 2}['b']; {1: 2}[3]; {1: 2, 1: 3}[1]; 1 in {1: 0}; None is None; 0 is not None; bool('0')
str(1.0); str(True); pow(2, 10); all([]); any([0, 0.0]); sum(range(5)); 4 in range(0, 9, 2); len(range(5, 0, -2))
9007199254740993 == 9007199254740992.0; 9007199254740993 > 9007199254740992.0; 1e16; 1e-5; 5 % -0.3; 1e308 * 10
10.0 ** 400; 1 +; (1; 1 2; 1 if 2; f(1); 'open; x = 2$x **= 3$x -= 1$return x
if 0: return 1$elif 2: return 2$else: return 3; if 1:$    if 0:$        return 1$    y = 4$return y
if 0:$    y = 1$return y; x = (1 +$  2)  # sum$return x; if 0: return 1; if 1:$    return 1$  return 2
return 1, 2 == 2 and 0 or 1 / 0
[1, 2, 3, 4][1:]; [1, 2, 3, 4][::-1]; [1, 2, 3, 4][-3:-1]; (1, 2, 3)[5:]; 'héllo'[1:4:2]; [1, 2][::0]; [1, 2, 3][2:0:-1]
[a * a for a in range(5) if a % 2]; sum(a * b for a in range(4) for b in range(a)); {a: -a for a in (1, 2)}
len({a % 3 for a in range(9)}); [a + b for a, b in zip([1, 2, 3], (4, 5))]; list(enumerate('ab', 1)); [*[1, 2], 3]
sorted([3, 1, 2], reverse=True); sorted(['bb', 'a', 'cc'], key=len); sorted([1, 'a']); max([1, -3], key=abs)
min([], default=4); sorted({1, 2} | {3}); sorted({1, 2} & {2, 3}); sorted({1, 2} - {2}); sorted({1, 2} ^ {2, 3})
{1} <= {1, 2}; {1} < {1}; {1, 2} == {2, 1}; {[1]: 2}; {(1, 2): 3}[1, 2]; {1.0: 5}[1]; {1: 2}.get(3, 4); {1: 2}.get(3)
list({1: 2, 0: 3}.items()); list({1: 2}.keys()); sum({1: 2, 3: 4}.values()); [1, 2, 1].count(1); [1, 2].index(2)
[1].index(3); 'a,b,,c'.split(','); ' a  b '.split(); '-'.join(['a', 'b']); 'aB'.upper(); 'aB'.lower(); ' a '.strip()
'abc'.startswith('ab'); 'abc'.endswith('b'); 'aXa'.replace('a', 'bb'); 'abc'.find('c'); '12'.isdigit(); 'aba'.count('a')
math.sqrt(2); math.sqrt(-1); math.floor(-2.5); math.ceil(2.1); math.log(8, 2); math.log(0); math.exp(1); math.pi
math.inf; math.hypot(3, 4); math.gcd(12, -18); math.factorial(5); math.fabs(-2); math.isinf(math.inf); math.cos(0)
divmod(-7, 2); list(reversed([1, 2])); list(map(abs, [-1, 2])); (lambda a, b=2: a * b)(4); 1 << 5; -9 >> 1; ~5; 0x1f
t = 0$for a in range(9):$    if a == 2: continue$    if a == 5: break$    t += a$return t
t = 1$while t < 50:$    t *= 3$else:$    t += 1$return t; a, b = 1, 2$a, b = b, a$return a - b; a, b = 1, 2, 3$return a
a, (b, c) = 1, (2, 3)$return a + b * c; a, *b = 1, 2, 3$return b; a = [1]$b = a$b.append(2)$return a
a = [3, 1]$a.sort()$a.extend([7])$a[0] = 5$return a, a.pop(); d = {}$d['k'] = 1$d['k'] += 2$return d
a = [1]$b = a$a += [2]$return b; t = []$for i in range(2):$    r = [0]$    r[0] += 1$    t.append(r[0])$return t
def f(n):$    return 1 if n < 2 else n * f(n - 1)$return f(5); s = set()$s.add(1)$s.add(1.0)$return len(s)
a = 5$b = [a for a in range(2)]$return a; t = (1, 2)$t[0] = 3$return t
(10**19 + 2) - 10**19; 10**30 // 7 % 1000; -10**25 // 3; -10**25 % 7; 10**19 + 1 == 1e19; 10**19 == 1e19; 2**70 < 1e30
2**63; -2**63 - 1; -(-2**63); abs(-2**64); 1 << 70; -2**70 >> 69; (2**70 - 1) & -2**65; -2**70 | 5; -2**70 ^ -1
(2**53 + 1) / 3; 10**40 / 10**22; 1 / 10**30; 10**400 / 3; 10**400 * 1.0; 10**400 > 1e308; 10**400 < math.inf; 2**-2**64
int(1e25); int('123456789012345678901234'); round(1e20); round(25 * 10**20, -21); math.floor(-2**70); math.factorial(25)
math.comb(80, 40); float(2**64 + 2049); {10**20: 1}[1e20]; 0xffffffffffffffffff; 100000000000000000001 % 10; [1][2**64]
range(2) == [0, 1]; range(2) == range(0, 2); range(4)[1:] == range(1, 4); range(5)[-2]; range(2) + [1]
{1: 2}.keys() == {1}; {1: 2}.keys() == [1]; {1: 2}.values() == [2]; {1: 2}.items() == {(1, 2)}; {1: 2}.keys() <= {1, 3}
{1: 2}.keys() & [1, 5]; {1: 2}.keys()[0]; 2 in {1: 2}.values(); len({1: 2}.items()); bool({}.keys()); bool(zip())
d = {1: 2}$k = d.values()$d[3] = 4$return sum(k); z = zip([1, 2], [3, 4])$return len(list(z)), len(list(z)); zip([1])[0]
g = (a for a in range(5))$return 2 in g, list(g); g = map(abs, [0, -1, 2])$return any(g), list(g); map(abs, [1]) == [1]
g = (a for a in range(5))$return list(zip(g, g)); k = 1$g = (k * a for a in (1, 2))$k = 5$return sum(g)
2**64 * 0; range(2) < range(3); len(zip()); [*reversed('ab')]
a = [1, 1, 1, 1]$for i, v in enumerate(a):$    a[min(i + 1, 3)] += v$return a; any(map(lambda a: 1 / a, [1, 0]))
g = filter(None, [0, 1, 2, 3])$for a in g:$    break$return list(g); a, b = (c * 2 for c in (1, 2))$return a, b
def f(k):$    return (k * a for a in (1, 2))$g = f(3)$return sum(g) + sum(f(1)); list(reversed({1: 2, 3: 4}.items()))
[(a, b) for a in range(3) if a for b in range(a) if b < 9]; dict(zip('ab', range(2))); list(zip(*[(1, 2), (3, 4)]))
a = 2$b = [1]$return locals()['a'] + len(locals()); a = 2$return [locals()['a'] for b in (1,)]; reversed({1})
"""

warnings.simplefilter("ignore")
for source in PAIRS + [item for line in CORNERS.strip().splitlines() for item in line.split("; ")]:
    body = source.replace("$", "\n") if "return" in source else f"return ({source})"
    try:
        space = {"math": math}
        exec("def run():\n " + body.replace("\n", "\n "), space)
        value = space["run"]()
        kind = "None" if value is None else type(value).__name__
        answer = "error" if isinstance(value, complex) else f"{kind} {value}"
    except Exception:
        answer = "error"
    print(f"{source}\t{answer}")
