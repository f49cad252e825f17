! What the build decides, and sizes that are never written.
#define TWICE(x) (2 * (x))
program built
  implicit none
#ifdef WIDE
  integer, parameter :: wp = 8
#else
  integer, parameter :: wp = 4
#endif
  character(len=200) :: file, argument
  integer :: n, hidden, i
  real(wp), allocatable :: mass(:), potential(:), a(:), b(:)
  real :: time

  call get_command_argument(1, file)
  call get_command_argument(2, argument); read (argument, *) n
  hidden = nint(sqrt(real(n**3))) + 9
  allocate (mass(TWICE(n)), potential(n), a(hidden), b(hidden))
  mass = [(1.5 * i, i = 1, 2 * n)]
  potential = -mass(:n)
  a = [(0.25 * i, i = 1, hidden)]
  b = -a
  time = 3.5

  open (3, file=file, form='unformatted')
  write (3) n, &
#ifdef WIDE
    64, &
#endif
    time
#if 0
  write (3) this is never compiled
#endif
  write (3) mass
#if defined(POTENTIAL) && !defined(NEVER)
  write (3) potential
#endif
  write (3) 7, a, b
  write (3) a(:hidden - 1)
end program built
