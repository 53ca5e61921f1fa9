@instructions
Feature: The instruction table

  Rule: Clear Display

    @parallel @incoming @id:instruction.clear @covers:instruction.clear
    Scenario: Clear writes 0x20 to all of DDRAM, and sets the address to 0 and I/D to 1
      Given an initialised module
      When I fill DDRAM with 0x58
      And I set the DDRAM address to 0x11
      And I send the instruction 0x04
      And I clear the display
      Then the address counter is 0x00
      When I write " "
      Then the address counter is 0x01
      And every DDRAM cell holds 0x20

    @id:instruction.clear-glass @covers:instruction.clear
    Scenario: Clear blanks the display with spaces, not with glyph 0
      Given an initialised module
      When I fill CGRAM upwards with 0x1F
      And I fill DDRAM with 0x58
      And I clear the display
      And I write "A"
      Then the display shows "A"

    @id:instruction.clear-undoes-shift @covers:instruction.clear
    Scenario: Clear undoes a display shift
      Given an initialised module
      When I shift the display right 3 times
      And I clear the display
      And I write "A"
      Then the display shows "A"

    @id:instruction.clear-sets-increment @covers:instruction.clear
    Scenario: Clear sets I/D to 1
      Given an initialised module
      When I send the instruction 0x04
      And I clear the display
      And I write "ABC"
      Then the display shows "ABC"

  Rule: Return Home

    @parallel @id:instruction.home-<code> @covers:instruction.home
    Scenario Outline: <code> sets the address to 0 and keeps DDRAM
      Given an initialised module
      When I write "Home"
      And I send the instruction <code>
      Then the address counter is 0x00
      And DDRAM from 0x00 holds "Home"

      @incoming
      Examples:
        | code |
        | 0x02 |

      Examples:
        | code |
        | 0x03 |

    @id:instruction.home-glass-<code> @covers:instruction.home
    Scenario Outline: <code> undoes a display shift and returns the cursor
      Given an initialised module
      When I write "Home"
      And I shift the display right 2 times
      And I send the instruction <code>
      And I write "R"
      Then the display shows "Rome"

      Examples:
        | code |
        | 0x02 |
        | 0x03 |

  Rule: Entry Mode Set

    @parallel @id:instruction.entry-mode-<code> @covers:instruction.entry-mode
    Scenario Outline: After <code>, writes and reads move the address counter <way>
      Given an initialised module
      When I send the instruction <code>
      And I set the DDRAM address to 0x10
      And I write "AB"
      Then the address counter is <after>
      When I set the DDRAM address to 0x10
      Then reading gives "AB"
      And the address counter is <after>

      @incoming
      Examples:
        | code | way  | after |
        | 0x04 | down | 0x0E  |
        | 0x06 | up   | 0x12  |

      Examples:
        | code | way  | after |
        | 0x05 | down | 0x0E  |
        | 0x07 | up   | 0x12  |

    @id:instruction.entry-mode-glass-<code> @covers:instruction.entry-mode
    Scenario Outline: I/D = <I/D>, S = <S>: "AB" written from address 3
      Given an initialised module
      When I send the instruction <code>
      And I set the DDRAM address to 0x03
      And I write "AB"
      Then the display shows <text>

      Examples:
        | code | I/D | S | text     |
        | 0x04 | 0   | 0 | "  BA"   |
        | 0x05 | 0   | 1 | "    BA" |
        | 0x06 | 1   | 0 | "   AB"  |
        | 0x07 | 1   | 1 | " AB"    |

    @id:instruction.no-shift-on-cgram-write @covers:instruction.entry-mode
    Scenario: S = 1 does not shift the display on a CGRAM write
      Given an initialised module
      When I write "Still"
      And I send the instruction 0x07
      And I set the CGRAM address to 0x00
      And I write 0x00 0x00 0x00
      Then the display shows "Still"

    @parallel @id:instruction.no-shift-on-read @covers:instruction.entry-mode
    Scenario: S = 1 does not shift the display on a read
      Given an initialised module
      When I write "Still"
      And I send the instructions 0x07 0x80
      And I read 3 bytes
      Then the display shows "Still"

  Rule: Display On/Off Control

    @id:instruction.display-off-<code> @covers:instruction.display-control
    Scenario Outline: With D = 0, <code> hides the text and the cursor, and DDRAM is kept
      Given an initialised module
      When I write "Kept"
      And I send the instruction <code>
      Then the display is blank
      When I send the instruction 0x0C
      Then the display shows "Kept"

      Examples:
        | code |
        | 0x08 |
        | 0x0B |

    @id:instruction.cursor-<code> @covers:instruction.display-control
    Scenario Outline: C = <C>, B = <B> shows <cursor>
      Given an initialised module
      When I write "Cursor"
      And I send the instruction <code>
      Then the display shows "Cursor" with <cursor> in column 7

      Examples:
        | code | C | B | cursor           |
        | 0x0D | 0 | 1 | a blinking block |
        | 0x0E | 1 | 0 | the cursor       |
        | 0x0F | 1 | 1 | both cursors     |

    @id:instruction.cursor-off @covers:instruction.display-control
    Scenario: C = 0, B = 0 takes the cursor away again
      Given an initialised module
      When I send the instructions 0x0F 0x0C
      And I write "Plain"
      Then the display shows "Plain"

    @id:instruction.cursor-under-text @covers:instruction.display-control
    Scenario: The cursor is the eighth dot row, under the character
      Given an initialised module
      When I write "ABC"
      And I send the instructions 0x81 0x0E
      Then the display shows "ABC" with the cursor in column 2

    @parallel @id:instruction.write-while-off @covers:instruction.display-control
    Scenario: DDRAM works while the display is off
      Given an initialised module
      When I send the instruction 0x08
      And I write "Dark"
      Then DDRAM from 0x00 holds "Dark"

  Rule: Cursor or Display Shift

    @parallel @incoming @id:instruction.shift @covers:instruction.shift
    Scenario: A cursor move changes the address counter, and a display shift does not
      Given an initialised module
      When I set the DDRAM address to 0x10
      And I move the cursor right 3 times
      Then the address counter is 0x13
      When I move the cursor left
      Then the address counter is 0x12
      When I shift the display left 2 times
      And I shift the display right
      Then the address counter is 0x12

    @id:instruction.shift-glass-<code> @covers:instruction.shift
    Scenario Outline: S/C = <S/C>, R/L = <R/L>, as <code>
      Given an initialised module
      When I set the DDRAM address to 0x02
      And I write "AB"
      And I send the instructions 0x0E <code>
      Then the display shows <text> with the cursor in column <column>

      # The two low bits do not matter.
      Examples:
        | code | S/C | R/L | text    | column |
        | 0x10 | 0   | 0   | "  AB"  | 4      |
        | 0x14 | 0   | 1   | "  AB"  | 6      |
        | 0x18 | 1   | 0   | " AB"   | 4      |
        | 0x1C | 1   | 1   | "   AB" | 6      |
        | 0x13 | 0   | 0   | "  AB"  | 4      |
        | 0x1F | 1   | 1   | "   AB" | 6      |

  Rule: Function Set

    @id:instruction.one-line @covers:instruction.function-set
    Scenario: With N = 0 the line runs on past 0x27
      Given a module initialised for one line
      When I set the DDRAM address to 0x27
      And I write "AB"
      And I shift the display left 39 times
      Then the display shows "AB"

    @id:instruction.two-lines @covers:instruction.function-set
    Scenario: With N = 1 the second row shows
      Given a module initialised for two lines
      And the glass has at least 2 rows
      When I write "One"
      And I set the DDRAM address to 0x40
      And I write "Two"
      Then the display shows:
        """
        |One|
        |Two|
        """

    @id:instruction.tall-cursor @covers:instruction.function-set
    Scenario: With F = 1 the cursor is the eleventh dot row
      Given a module initialised for 5x10
      When I write "Tall"
      And I send the instruction 0x0E
      Then the display shows "Tall" with the cursor in column 5

  Rule: Write and Read Data

    @parallel @id:instruction.read-after-cursor-move @covers:instruction.read
    Scenario: A cursor move fetches the byte for the next read
      Given an initialised module
      When I write "ABC"
      And I move the cursor left 2 times
      Then reading gives "BC"

    @parallel @id:instruction.read-keeps-data @covers:instruction.read
    Scenario: Reading leaves the data as it was
      Given an initialised module
      When I write "Twice"
      Then DDRAM from 0x00 holds "Twice"
      And DDRAM from 0x00 holds "Twice"

    @id:instruction.overwrite @covers:instruction.write @covers:instruction.ddram-address
    Scenario: A write replaces one cell and leaves its neighbours
      Given an initialised module
      When I write "ABCDE"
      And I set the DDRAM address to 0x02
      And I write "-"
      Then the display shows "AB-DE"
