@execution
Feature: Execution times
  The sheets quote times at the typical oscillator. The limit is that time at the slowest good one.

  @parallel @incoming @id:time.<key> @covers:time.<key>
  Scenario Outline: <name> finishes in time
    Given a module initialised for two lines
    When <I start it>
    Then it finishes within the sheet's time

    Examples:
      | key             | name                    | I start it                  |
      | clear           | Clear Display           | I send the instruction 0x01 |
      | home            | Return Home             | I send the instruction 0x02 |
      | entry-mode      | Entry Mode Set          | I send the instruction 0x06 |
      | display-control | Display On/Off          | I send the instruction 0x0C |
      | shift           | Cursor or Display Shift | I send the instruction 0x18 |
      | function-set    | Function Set            | I send the instruction 0x38 |
      | cgram-address   | Set CGRAM Address       | I send the instruction 0x40 |
      | ddram-address   | Set DDRAM Address       | I send the instruction 0x80 |
      | write           | Write Data              | I write "A"                 |
      | read            | Read Data               | I read 1 byte               |

  @parallel @id:time.paced-at-limits @covers:time.write @covers:time.clear
  Scenario: Nothing is lost by a host that waits the limits and never polls
    Likely cause: the oscillator, or one operation, is slow.
    Given an initialised module
    When I pace writes at the sheet's limits
    And I clear the display
    Then DDRAM passes the pattern test

  # A write-only module cannot say that it is busy, but it loses what comes too soon.
  @serial @id:time.after-<key> @covers:time.<key>
  Scenario Outline: An instruction that follows <name> at its limit is taken
    Likely cause: the oscillator, or <name>, is slow.
    Given a module initialised for two lines
    When I pace writes at the sheet's limits
    And I send the instructions <code> 0x84
    And I write "A"
    Then the display shows "    A"

    Examples:
      | key             | name                    | code |
      | clear           | Clear Display           | 0x01 |
      | home            | Return Home             | 0x02 |
      | entry-mode      | Entry Mode Set          | 0x06 |
      | display-control | Display On/Off          | 0x0C |
      | shift           | Cursor or Display Shift | 0x14 |
      | function-set    | Function Set            | 0x38 |
      | cgram-address   | Set CGRAM Address       | 0x40 |
      | ddram-address   | Set DDRAM Address       | 0x80 |

  @serial @id:time.after-write @covers:time.write
  Scenario: Data that follows data at its limit is taken
    Likely cause: the oscillator, or Write Data, is slow.
    Given an initialised module
    When I pace writes at the sheet's limits
    And I write "12345678"
    Then the display shows "12345678"
