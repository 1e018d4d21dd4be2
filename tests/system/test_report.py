import json
import re

from harness import RADAR, Case


class Report(Case):
    def test_shows_the_answer_and_searches_the_assignment(self):
        result = self.solve(RADAR, "--report", "run.html")
        self.assertNotRegex((self.folder / "run.html").read_text(), r"https?:|src=|href=")
        page = self.render("r7_")
        self.assertIn(f"<b>{result['cost']}</b>", page)
        self.assertIn("<b>optimal</b>", page)
        self.assertIn("8 of 64 variables", page)
        self.assertEqual(page.count('class="bar"'), 4)

    def test_draws_400_agents_apart_from_each_other(self):
        self.solve(self.generate("radar --width 400 --height 4 --block 2"), "--report", "run.html")
        graph = re.search(r'(?s)<svg id="graph".*?</svg>', self.render())[0]
        self.assertEqual(len(set(re.findall(r'<circle cx="(\d+)[.\d]*" cy="(\d+)', graph))), 400)

    def test_names_stay_text(self):
        name = json.dumps('</script><img src=x onerror="document.body.remove()">')
        self.write(
            "p.yaml",
            f"name: {name}\nobjective: min\ndomains: {{d: {{values: [{name}]}}}}\n"
            f"variables:\n  {name}: {{domain: d, agent: {name}}}\n",
        )
        self.solve("p.yaml", "--report", "run.html")
        page = re.sub(r'title="[^"]*"', "", self.render())
        self.assertNotIn("<img", page)
        self.assertIn("1 of 1 variables", page)
        self.assertIn("&lt;/script&gt;&lt;img", page)
