package series

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestFiscalYearsAreNotSortedIntoCalendarYears(t *testing.T) {
	for _, layout := range []string{"%d,%d,%d¶", "%d-%02d,%d¶", "%d年度%d月,%d¶"} {
		var oldestFirst, newestFirst string
		for i := range 24 {
			row := fmt.Sprintf(layout, 2020+i/12, (i+3)%12+1, 100+i*i)
			oldestFirst, newestFirst = oldestFirst+row, row+newestFirst
		}
		refuses(t, oldestFirst, "line 10:…line 9…fiscal year…NoDates")
		refuses(t, oldestFirst, "line 10:…fiscal year", Every(Monthly))
		refuses(t, newestFirst, "line 4:…fiscal year")
	}
	refuses(t, "Year,Month,v¶2020,Nov,1¶,Dec,2¶,Jan,3¶,Feb,4", "line 4:…fiscal year")
	refuses(t, "q,v¶2020Q3,1¶2020Q4,2¶2020Q1,3¶2020Q2,4", "line 4:…fiscal year")
	reads(t, "Year,Month,v¶2020,Nov,1¶,Dec,2¶,Jan,3¶,Feb,4", "[1 2 3 4]", NoDates(), Column("v"))
	// Rows in no order, and years that fall while their quarters rise, are sorted.
	reads(t, "q,v¶2020Q2,2¶2020Q4,4¶2020Q1,1¶2020Q3,3", "quarterly 2020Q1 [1 2 3 4]")
	reads(t, "q,v¶2021Q1,5¶2021Q2,6¶2020Q1,1¶2020Q2,2¶2020Q3,3¶2020Q4,4", "quarterly 2020Q1 [1 2 3 4 5 6]")
}

func TestATwoDigitYearMayComeFirst(t *testing.T) {
	var year strings.Builder
	days := Of(make([]float64, 366)).WithDates("2020-01-01", Daily)
	for i := range days.Len() {
		fmt.Fprintf(&year, "%s,%d¶", days.Date(i).Format("06/01/02"), i)
	}
	refuses(t, year.String(), "line 1:…year first")
	refuses(t, "20-01-30,1¶20-01-31,2¶20-02-01,3", "line 1:…year first")
	const months = "d,v¶20/01/01,1¶20/02/01,2¶20/03/01,3"
	refuses(t, months, "line 2:…year first…DayFirst")
	reads(t, months, "monthly 2001-01 [1 2 3]", DayFirst())
	reads(t, "d,v¶15/01/20,11¶15/02/20,12.5¶15/03/20,13", three)
	reads(t, "d,v¶31/12/18,1¶31/12/19,2¶31/12/20,3", "yearly 2018 [1 2 3]")
	reads(t, "d,v¶01/01/18,1¶01/01/19,2¶01/01/20,3", "yearly 2018 [1 2 3]")
}

func TestTheEndOfALabelIsNoPartOfTheValue(t *testing.T) {
	reads(t, "item,sales¶Lot 11,250¶Lot 12,37¶Lot 13,410.5", "[250 37 410.5]")
	reads(t, "item,total sales¶Lot 11,25¶Lot 12,37¶Lot 13,41", "[25 37 41]")
	reads(t, "item\tsales¶Lot 111\t2¶Lot 112\t7¶Lot 113\t4", "[2 7 4]")
	refuses(t, "when,v¶winter 2020,1¶spring 2020,2¶autumn 2020,3", `line 2:…"winter 2020" is not a date`)
	const bare = "Lot 11,25¶Lot 12,37¶Lot 13,41"
	refuses(t, bare, `line 1:…series.Separator(",")`)
	reads(t, bare, "[25 37 41]", Separator(","))
	reads(t, bare, "[11.25 12.37 13.41]", DecimalComma())
	reads(t, "item price¶"+bare, "[11.25 12.37 13.41]")
}

func TestAValueAfterAMonthIsNoDay(t *testing.T) {
	for _, rows := range []string{"2020 Jan 3,1¶2020 Feb 3,25¶2020 Mar 4,5", "2020年1月 3,1¶2020年2月 3,25¶2020年3月 4,5"} {
		reads(t, "month rate¶"+rows, "monthly 2020-01 [3.1 3.25 4.5]")
		reads(t, rows, "monthly 2020-01 [3.1 3.25 4.5]", DecimalComma())
		refuses(t, rows, `line 1:…series.Separator(" ")`)
	}
	reads(t, "date,v¶2020 Jan 1,5¶2020 Feb 1,6¶2020 Mar 1,7", "monthly 2020-01 [5 6 7]")
	reads(t, "2020 Jan 1,5¶2020 Jan 2,6¶2020 Jan 3,7", "daily 2020-01-01 [5 6 7]")
	reads(t, "Jan 21 2020,5¶Jan 22 2020,6¶Jan 23 2020,7", "daily 2020-01-21 [5 6 7]")
}

func TestBlanksInAnAlignedYearbook(t *testing.T) {
	reads(t, `      Qtr1  Qtr2  Qtr3  Qtr4
1960              84.8 120.1
1961 160.1 124.9  84.8 116.9
1962 169.7 140.9`, "quarterly 1960Q3 [84.8 120.1 160.1 124.9 84.8 116.9 169.7 140.9]")
	reads(t, `     Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec
1949                                             118
1950 115 126`, "monthly 1949-12 [118 115 126]")
	reads(t, `Year  Q1  Q2  Q3  Q4
1960  1   2   3   4
1961  5       7`, "quarterly 1960Q1 [1 2 3 4 5 NaN 7]")
	reads(t, "Year Q1 Q2 Q3 Q4¶1960 1 2 3 4¶1961 12345 67", "quarterly 1960Q1 [1 2 3 4 12345 67]")
}

func TestADashAtTheTopIsAValue(t *testing.T) {
	refuses(t, "v¶-¶6¶7", `line 2:…Missing("-")`)
	refuses(t, "-¶6¶7", `line 1:…Missing("-")`)
	reads(t, "v¶-¶6¶7", "[NaN 6 7]", Missing("-"))
}

func TestWhatIsNoTableIsRefused(t *testing.T) {
	refuses(t, `{"a":[1,2,3]}`, "JSON")
	refuses(t, "[1.5,¶2.5,¶3.5]", "JSON")
	refuses(t, "Dear Anna,¶the meeting is in room 12¶best wishes", "line 2:…no table")
}

func TestATitleWithACommaIsNoHeader(t *testing.T) {
	reads(t, "Table 3: Sales, 1990 to 2020¶12,5¶13,05¶11,75", "[12.5 13.05 11.75]")
	reads(t, "Unit: 1,000 yen¶2020,1,11¶2020,2,12.5¶2020,3,13", three)
	reads(t, `Sales report¶"" "net sales"¶1 11¶2 12.5¶3 13`, "[11 12.5 13]")
	reads(t, "Unit: 1,000 yen¶,sales¶0,11¶1,12.5¶2,13", "[11 12.5 13]")
}

func TestTheOptionThatIsNamedMakesOneNumber(t *testing.T) {
	const thousands = "sales¶1,234¶2,345¶3,456"
	refuses(t, thousands, "line 2:…series.DecimalPoint() or series.DecimalComma()")
	reads(t, thousands, "[1234 2345 3456]", DecimalPoint())
	reads(t, thousands, "[1.234 2.345 3.456]", DecimalComma())
	refuses(t, "1 234¶1 345¶2 987", `add series.Separator("") for one`)
	reads(t, "1 234¶1 345¶2 987", "[1234 1345 2987]", Separator(""))
}

func TestRowNamesRightOfEmptyColumns(t *testing.T) {
	got := newBook(t).column("Sheet1", "B3", 1, 2, 3).
		column("Sheet1", "C2", "date", "2020-01", "2020-02", "2020-03").
		column("Sheet1", "D2", "sales", 11, 12.5, 13).read()
	if got != three {
		t.Errorf("got %s, want %s", got, three)
	}
}

func TestPaths(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("USERPROFILE", home)
	if err := Nile().WriteCSV("~/nile.csv"); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{"~/nile.csv", filepath.Join(home, "nile.csv")} {
		if y, err := Read(path); err != nil || !same(y, Nile()) {
			t.Errorf("%s: got %s, %v", path, brief(y), err)
		}
	}
	if _, err := Read("http://127.0.0.1/nile.csv"); err == nil || !strings.Contains(err.Error(), "download it first") {
		t.Errorf("a web address gave %v", err)
	}
	workbook := filepath.Join(home, "sales.XLSX")
	if err := os.WriteFile(workbook, []byte("her own"), 0o666); err != nil {
		t.Fatal(err)
	}
	err := Nile().WriteCSV(workbook)
	if kept, _ := os.ReadFile(workbook); err == nil || string(kept) != "her own" {
		t.Errorf("writing CSV over a workbook gave %v and left %.20q", err, kept)
	}
}
